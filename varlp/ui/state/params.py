"""Every parameter of the URL. Links outlive releases, so a key never changes its meaning."""

from datetime import date
from typing import Any

from varlp.analysis.backtest import MOST_HORIZON
from varlp.analysis.leads import RATES
from varlp.analysis.settings import Settings
from varlp.data.series import SERIES
from varlp.data.universe import LISTS
from varlp.forecasting import intervals
from varlp.forecasting.baselines import BASELINES
from varlp.forecasting.curves import RULES
from varlp.limits import MAX_STOCKS
from varlp.model.design import ANCHORS, CONVENTIONS
from varlp.model.estimators import ESTIMATORS
from varlp.model.fit import VARIANTS
from varlp.model.given import GIVEN as GIVENS
from varlp.model.weighting import WEIGHTINGS
from varlp.networks.spillovers.connectedness import HORIZON
from varlp.networks.spillovers.shocks import SHOCKS
from varlp.studies.patterns import PATTERNS
from varlp.studies.replay import MAX_LAG
from varlp.studies.scenario import COVARIANCES, Scenario
from varlp.studies.simulation import TABLES
from varlp.ui.state.url import Param, choice, number, switch, within

SOURCES = {
    "sp100": "S&P 100 sample",
    "sp500": "S&P 500 sample",
    "yahoo": "Yahoo Finance",
    "files": "Own files",
}
PAIR_LAG_ORDERS = (1, 2, 3, 5, 10)
LEVELS = (0.5, 0.8, 0.9, 0.95)
RISK_HORIZONS = {"day": 1, "week": 5, "month": 21}  # in trading days
FIRST_DAY, LAST_DAY = date(1900, 1, 1), date(2100, 1, 1)
_SETTINGS = Settings()
_SCENARIO = Scenario()


def day(key: str) -> Param[date | None]:
    bounds = (FIRST_DAY, LAST_DAY)
    return Param(key, None, lambda text: within(date.fromisoformat(text), *bounds), bounds)


def _text(key: str) -> Param[str | None]:
    return Param(key, None)


def _texts(key: str) -> Param[tuple[str, ...]]:
    return Param(key, ())


# The prices.
SOURCE = choice("source", "sp100", SOURCES)
START, END = day("start"), day("end")
AS_OF = day("as_of")
REPAIR = switch("repair", None)  # by default, the samples alone
LIST = choice("list", "sp100", LISTS)
TICKERS = Param("tickers", "")
ADJUSTED = switch("adjusted", True)
ALSO = Param("also", "")
ORDER: tuple[Param[Any], ...] = (LIST, TICKERS, ALSO, ADJUSTED)  # with the dates, what to download
FILES = _texts("file")  # their names
UPLOAD = _text("upload")  # the token of their stored content
_QUESTIONS = ("date_order", "price_column", "decimal", "encoding", "sheet", "date_column")
ANSWERS = {key: _text(key) for key in _QUESTIONS}

# The holdings: weights and the value of the whole, or the token of a broker's file and the answers about it.
HOLDINGS = Param("holdings", "")
WORTH = number("worth", None, 0.01, 1e18)
POSITIONS = _text("positions")
POSITION_ANSWERS = _texts("positions_answer")  # each is "option:choice"
PORTFOLIO: tuple[Param[Any], ...] = (HOLDINGS, WORTH, POSITIONS, POSITION_ANSWERS)

# The analysis. Each key is a field of Settings.
SERIES_KIND = choice("series", _SETTINGS.series, SERIES)
TOP = number("top", _SETTINGS.top, 2, MAX_STOCKS)
SECTORS, STOCKS, INCLUDE = _texts("sectors"), _texts("stocks"), _texts("include")
LAGS = number("lags", _SETTINGS.lags, 1, 20)
WINDOW = number("window", None, 3, 10_000)
VALIDATION = number("validation", None, 2, 10_000)
TEST = number("test", None, 2, 10_000)
CONVENTION = choice("convention", _SETTINGS.convention, CONVENTIONS)
TOWARD = choice("toward", _SETTINGS.toward, ANCHORS)
RULE = choice("rule", _SETTINGS.rule, RULES)
GIVEN = choice("given", None, GIVENS)
MEMORY: Param[Any] = Param("memory", None)  # as typed
WEIGHTING = choice("weighting", None, WEIGHTINGS)
SELECTION: tuple[Param[Any], ...] = (TOP, SECTORS, STOCKS, INCLUDE)
MODEL: tuple[Param[Any], ...] = (LAGS, WINDOW, VALIDATION, TEST, CONVENTION, TOWARD, RULE, GIVEN, MEMORY)
ANALYSIS = (SERIES_KIND, *SELECTION, *MODEL, WEIGHTING)

# How results are shown.
TAB = _text("tab")
FOLDS = _texts("fold")  # the labels of those that are open
STOCK = _text("stock")
THRESHOLD = Param("threshold", _SETTINGS.threshold, lambda text: within(float(text), 0, 1e9))
FDR = choice("fdr", _SETTINGS.fdr, RATES)
ONLY_PASSING = switch("only_passing", False)
LEADERS = _texts("leader")
FOLLOWER = _text("follower")
PAIR_LAGS = choice("pair_lags", 1, PAIR_LAG_ORDERS)
METHOD = choice("method", "lp", ESTIMATORS)
BASELINE = choice("baseline", "no_change", BASELINES)
STEPS = Param("steps", intervals.STEPS, lambda text: within(int(text), 1, intervals.MOST_STEPS))
LEVEL = choice("level", intervals.LEVEL, LEVELS)
RECORD_HORIZON = number("ahead", 1, 1, MOST_HORIZON)
ERRORS_BY = choice("errors_by", "row", ("row", "stock", "penalty"))
LAG = Param("lag", 1, int)
VARIANT = choice("estimate", "fitted", VARIANTS)
SPARSITY = number("sparsity", 0.0, 0.0, 1.0)
SPILL_HORIZON = number("horizon", HORIZON, 1, 250)
STUDY: dict[str, Param[Any]] = {  # by the fields of Choices
    "horizon": SPILL_HORIZON,
    "shocks": choice("shocks", SHOCKS[0], SHOCKS),
    "lags": number("spill_lags", None, 1, 30),
    "penalty": number("spill_penalty", None, 0.0, 1e9),
    "window": number("spill_window", None, 3, 100_000),
    "every": number("spill_every", None, 1, 100_000),
}
LEAST_SQUARES, BY_SECTOR, BANDS = (switch(key, False) for key in ("least_squares", "by_sector", "bands"))
ALL_ROWS = choice("all_rows", False, ("rolling", False, True))  # False is the analysis's window
PERIODS = SHORT_PERIOD, LONG_PERIOD = number("short", None, 3, 1_000), number("long", None, 3, 1_000)
DATE = _text("date")
BESIDE = day("beside")

# Risk, on the Portfolio and Stock pages.
PERIOD = choice("period", "week", RISK_HORIZONS)
RISK_BY = choice("risk_by", "stock", ("stock", "sector", "group"))
MARKET = _text("market")  # an index fund
HEDGE_STOCKS = number("hedge_stocks", 3, 0, 10)

# The replay.
REPLAY_LOADED = switch("replay_loaded", False)
REPLAY_END = day("replay_end")
REPLAY_LAGS = number("replay_lags", MAX_LAG, 1, MAX_LAG)
REPLAY_CONVENTION = choice("replay_convention", "standardized", CONVENTIONS)

# The simulations. Each key in SCENARIO is "sim_" and a field of Scenario.
PATTERN = choice("sim_pattern", _SCENARIO.pattern, PATTERNS)
DIM = number("sim_dim", _SCENARIO.dim, 2, 500)
LENGTH = number("sim_length", _SCENARIO.length, 6, 5_000)
TRUE_LAGS = number("sim_lags", _SCENARIO.lags, 1, 9)
NORM = number("sim_norm", _SCENARIO.norm, 0.01, 1.5)
COVARIANCE = choice("sim_covariance", _SCENARIO.covariance, COVARIANCES)
RHO = number("sim_rho", _SCENARIO.rho, 0.0, 0.99)
SCENARIO = (PATTERN, DIM, LENGTH, TRUE_LAGS, NORM, COVARIANCE, RHO)
REPLICATES = number("replicates", 10, 1, 1_000)
SEED = number("sim_seed", 0, 0, 10**9)
TABLE = choice("table", 1, TABLES)

ALL = (
    *(value for value in dict(globals()).values() if isinstance(value, Param)),
    *ANSWERS.values(),
    *STUDY.values(),
)
