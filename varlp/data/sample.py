"""The bundled sample: closes of S&P 500 stocks, 2003 to 2007. bundled/NOTICE.md gives the credit."""

import json

import pyarrow.parquet as pq

from varlp.data.checks import jumps, quality
from varlp.data.prices import Prices
from varlp.data.universe import BUNDLED
from varlp.errors import check_choice

SAMPLES = {"sp100": "S&P 100 sample", "sp500": "S&P 500 sample"}

# The paper does not list its 91 stocks. These are the members of January 2015 that the sample holds,
# and there are exactly 91 of them.
_SP100 = """
    AAPL ABT AIG ALL AMGN AMZN APA APC AXP BA BAC BAX BIIB BK BMY C CAT CL CMCSA COF COP COST CSCO CVS
    CVX DD DIS DOW DVN EBAY EMC EMR EXC F FCX FDX GD GE GILD GS HAL HD HON HPQ IBM INTC JNJ JPM KFT KO
    LLY LMT LOW MCD MDT MET MMM MO MON MRK MS MSFT NKE NOV NSC NWSA ORCL OXY PEP PFE PG QCOM RTN SBUX
    SLB SO SPG T TGT TWX TXN UNH UNP UPS USB UTX VZ WAG WFC WMT XOM
"""

_KNOWN_MOVES: jumps.KnownMoves = {
    ("CMCSA", "2007-02-22"): 1.5,
    ("MO", "2007-04-02"): "a spin-off",
    ("AMZN", "2006-07-26"): "a real move",
    ("AMZN", "2007-04-25"): "a real move",
    ("BAX", "2003-03-13"): "a real move",
    ("BIIB", "2005-02-28"): "a real move",
    ("BIIB", "2007-12-13"): "a real move",
    ("MRK", "2004-09-30"): "a real move",
}


def load_sample(name: str = "sp100", *, raw: bool = False) -> Prices:
    """Load the bundled closes of US stocks, over the 1,258 trading days of 2003 to 2007.

    Parameters
    ----------
    name : {"sp100", "sp500"}
        91 stocks, as in the paper's study, or 452.
    raw : bool
        Keep the prices as they were quoted. By default, splits are repaired.

    Returns
    -------
    Prices
        With each stock's name and sector.

    Examples
    --------
    >>> import varlp
    >>> varlp.load_sample().frame.shape
    (1258, 91)
    """
    check_choice("The sample", name, SAMPLES)
    with pq.ParquetFile(BUNDLED / "sample.parquet") as file:
        table = file.read(["date", *_SP100.split()] if name == "sp100" else None)
    about = json.loads(table.schema.metadata[b"varlp"])
    cents = table.to_pandas().set_index("date")
    frame, notes = quality.clean(cents.sort_index(axis=1) / 100)
    prices = Prices(
        frame,
        (*notes, *jumps.flag_jumps(frame, _KNOWN_MOVES)),
        f"{SAMPLES[name]} (R package huge)",
        {ticker: about["sectors"][ticker] for ticker in frame.columns},
        {ticker: about["names"][ticker] for ticker in frame.columns},
        _KNOWN_MOVES,
    )
    return prices if raw else prices.repair_splits()
