"""DataFrames whose columns are fields (Open, Close, Volume), as yfinance returns them."""

from typing import NamedTuple

import pandas as pd

from varlp.data.checks.ranges import BAR_FIELDS
from varlp.data.frames import PRICE_WORDS, dated_numbers
from varlp.data.notes import Note
from varlp.errors import VarlpError

UNNAMED = "STOCK"  # one ticker's flat frame does not say whose it is

_CLOSES = {"adjclose", "close"}
_FIELDS = {*_CLOSES, *BAR_FIELDS, "volume", "dividends", "stocksplits", "capitalgains"}


class Fields(NamedTuple):
    """Each stock's price, and its opens, highs and lows in the same units."""

    closes: pd.DataFrame
    bars: dict[str, pd.DataFrame]
    notes: list[Note]


def by_field(frame: pd.DataFrame) -> Fields | None:
    """The frame taken apart, or None if its columns are stocks. An adjusted close is preferred."""
    labels = _fields_and_tickers(frame.columns) if isinstance(frame, pd.DataFrame) else None
    if labels is None:
        return None
    fields, tickers = labels
    if not _CLOSES.intersection(fields):
        raise VarlpError(
            f"The columns are fields ({', '.join(dict.fromkeys(fields))}) with no close among them; "
            "give the frame with its Close or Adj Close."
        )

    def table(field: str) -> pd.DataFrame:
        columns = frame.loc[:, fields == field].set_axis(tickers[fields == field], axis=1)
        return dated_numbers(columns, PRICE_WORDS).reindex(columns=tickers.unique())

    quoted, adjusted = table("close"), table("adjclose")
    has_adjusted = adjusted.notna().any()
    closes = quoted.copy()
    closes.loc[:, has_adjusted] = adjusted.loc[:, has_adjusted]
    bars = {field: table(field) * (closes / quoted) for field in BAR_FIELDS if field in fields}
    note = Note("info", "file", "The prices are the adjusted closes in “Adj Close”.")
    return Fields(closes, bars, [note] if has_adjusted.any() else [])


def _fields_and_tickers(columns: pd.Index) -> tuple[pd.Index, pd.Index] | None:
    """Each column's field and stock. OPEN and LOW are tickers too, so they alone make no level of fields."""
    pairs = len(columns) > 0 and all(isinstance(label, tuple) and len(label) == 2 for label in columns)
    levels = list(zip(*columns, strict=True)) if pairs else [tuple(columns), (UNNAMED,) * len(columns)]
    folded = [["".join(filter(str.isalnum, str(name).lower())) for name in level] for level in levels]
    at = max((0, 1), key=lambda at: (bool(_CLOSES.intersection(folded[at])), set(folded[at]) <= _FIELDS))
    known = _FIELDS.intersection(folded[at])
    only_fields = known == set(folded[at]) and not all(str(name).isupper() for name in levels[at])
    if (known & _CLOSES or only_fields) and len(known) > (0 if pairs else 1):
        return pd.Index(folded[at]), pd.Index([str(ticker) for ticker in levels[1 - at]])
    return None
