"""How many rows fit, tune and test a model, given the rows that there are."""

from dataclasses import asdict

from varlp.analysis.settings import Settings
from varlp.data.dates import Frequency
from varlp.data.series import SERIES
from varlp.errors import VarlpError
from varlp.forecasting.spans import Plan, Spans

# On a long history each span grows by this share of the spare rows, up to this length. A tenth of the spare
# rows is left over, for the earlier windows that measure an edge's stability.
_GROWTH = {"window": (0.5, 750), "validation": (0.15, 250), "test": (0.25, 500)}
# To keep long tests fast, models are refitted less often: every row by default, and one row further apart for
# each so many rows that validation and test have gained.
_ROWS_PER_SKIP = 40
_LEAST_SUGGESTED = {"window": 20, "validation": 10, "test": 10}

WALK_WINDOW = 1000  # a backtest's window, unless that is more than this share of the history:
_WALK_SHARE = 0.45
_WALK_REFITS = {"daily": 20, "weekly": 4, "monthly": 1, "irregular": 4}
_LEAST_FITTED = 30  # rows in a regression
_LEAST_SCORED = 20


def spans_for(settings: Settings, frequency: Frequency, rows: int = 0) -> Spans:
    """The spans that ``settings`` ask for. The others start at the series' least, and grow with ``rows``."""
    kind = SERIES[settings.series]
    spans = {
        name: getattr(settings, name) or least
        for name, least in zip(_GROWTH, kind.spans(frequency), strict=True)
    }
    spare = max(0, rows - sum(spans.values())) if kind.grows else 0
    gained = {
        name: 0 if getattr(settings, name) else min(int(share * spare), most - spans[name])
        for name, (share, most) in _GROWTH.items()
    }
    every = 1 + (gained["validation"] + gained["test"]) // _ROWS_PER_SKIP
    return Spans(**{name: spans[name] + gained[name] for name in spans}, every=every)


def check_length(rows: int, spans: Spans, step: str) -> None:
    """Refuse spans that the rows cannot hold, and suggest the least change that they can."""
    if rows >= spans.total:
        return
    fix = "load a longer history"
    longest = max(_GROWTH, key=asdict(spans).__getitem__)
    if (shorter := asdict(spans)[longest] - (spans.total - rows)) >= _LEAST_SUGGESTED[longest]:
        fix += f", or try a {longest} of {shorter:,}"
    elif rows >= 20:
        fix += f", or try a window of {rows // 2}, validation of {rows // 5} and test of {rows // 4}"
    raise VarlpError(
        f"There are {rows} {step}s of data, but a window of {spans.window}, {spans.validation} validation "
        f"{step}s and {spans.test} test {step}s need {spans.total}; {fix}."
    )


def plan_for(
    settings: Settings, frequency: Frequency, rows: int, order: int, horizon: int, step: str
) -> Plan:
    """A backtest's spans, for ``rows`` rows of series and models that look ``order`` rows back."""

    def plan(count: int) -> Plan:
        window = settings.window or min(WALK_WINDOW, int(_WALK_SHARE * count))
        return Plan(window, settings.validation or max(2, window // 4), _WALK_REFITS[frequency], horizon)

    def enough(count: int) -> bool:
        fitted = settings.window or plan(count).window >= min(WALK_WINDOW, order + horizon + _LEAST_FITTED)
        return bool(fitted) and count - horizon + 1 - plan(count).first_scored >= _LEAST_SCORED

    needed = rows
    while not enough(needed):
        needed += 1
    if needed > rows:
        fix = ", or use a shorter window or validation" if settings.window or settings.validation else ""
        raise VarlpError(
            f"There are {rows:,} {step}s of data, but a walk-forward test with these settings needs "
            f"{needed:,} rows; load a longer history{fix}."
        )
    return plan(rows)
