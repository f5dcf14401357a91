"""The choices that define an analysis.

The command line reads its defaults here, and ``--help`` must not wait for pandas or numba. So the modules
that load those are imported inside the methods.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from varlp.errors import VarlpError, check_choice, check_count, check_nonnegative, check_share
from varlp.limits import MAX_PREDICTORS

if TYPE_CHECKING:
    from varlp.model.estimators import Estimator


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What ``analyze`` and ``backtest`` do. Spans count rows; None takes the series' default."""

    series: str = "prices"
    top: int = 50  # how many of the most variable stocks to keep
    sectors: Sequence[str] = ()  # if any, choose among these sectors only
    stocks: Sequence[str] = ()  # if any, use these in place of the most variable
    include: Sequence[str] = ()  # keep these as well
    lags: int | Sequence[int] = 3  # the lag orders to try; a single number n means 1 to n
    window: int | None = None
    validation: int | None = None
    test: int | None = None
    convention: str = "standardized"
    toward: str = "zero"
    rule: str = "least-error"
    threshold: float = 0.05
    fdr: float = 0.1
    seed: int = 0
    given: str | None = None  # what edges must add to: "nothing", "own" history, or that and the "market"
    memory: Sequence[int] | None = None  # the lengths of the trailing means that make up a history

    def __post_init__(self) -> None:
        from varlp.data.series import SERIES
        from varlp.forecasting.tuning import RULES
        from varlp.model.design import ANCHORS, CONVENTIONS
        from varlp.model.given import GIVEN
        from varlp.model.inputs import check_memory

        check_choice("The series", self.series, SERIES)
        check_choice("The convention", self.convention, CONVENTIONS)
        check_choice("The shrinkage target", self.toward, ANCHORS)
        check_choice("The rule", self.rule, RULES)
        if self.given is not None:
            check_choice("given", self.given, GIVEN)
        if self.memory is not None:
            object.__setattr__(self, "memory", check_memory(self.memory))
        check_count("top (the number of stocks)", self.top, 2)
        check_count("seed", self.seed, 0)
        check_nonnegative("threshold", self.threshold)
        check_share("fdr", self.fdr)
        for span, least in (("window", 3), ("validation", 2), ("test", 2)):
            if getattr(self, span) is not None:
                check_count(span, getattr(self, span), least)
        for name in ("sectors", "stocks", "include", "lags"):  # tuples, so that equal settings hash alike
            if name != "lags" or isinstance(self.lags, Iterable):
                object.__setattr__(self, name, _distinct(name, getattr(self, name)))
        for lag in self.lags if isinstance(self.lags, tuple) else (self.lags,):
            check_count("lags", lag)
            if 2 * lag > MAX_PREDICTORS:
                raise VarlpError(f"A lag of {lag} is above the limit of {MAX_PREDICTORS // 2:,}; use fewer.")
        if self.stocks and self.sectors:
            raise VarlpError("Stocks are chosen both by hand and by sector; choose one or the other.")
        if not self.lags:
            raise VarlpError("lags is empty; give at least one lag order, such as 1.")

    @property
    def lag_orders(self) -> tuple[int, ...]:
        """The lag orders to try, ascending."""
        return tuple(sorted(self.lags) if isinstance(self.lags, Iterable) else range(1, self.lags + 1))

    def estimator(self, method: str, lags: int, memory: Sequence[int]) -> "Estimator":
        """The method at one lag order, with its penalty still to be chosen."""
        from varlp.data.series import SERIES
        from varlp.model.estimators import ESTIMATORS

        given = self.given or SERIES[self.series].given
        return ESTIMATORS[method](
            lags, convention=self.convention, toward=self.toward, given=given, memory=memory
        )


def checked(settings: object) -> Settings:
    """The caller's settings, or the defaults for None."""
    if not isinstance(settings, Settings | None):
        raise VarlpError(
            f"The settings are a {type(settings).__name__}; give Settings, such as Settings(top=20)."
        )
    return settings or Settings()


def _distinct(name: str, values: Any) -> tuple[Any, ...]:
    if isinstance(values, str):
        return (values,)
    try:
        return tuple(dict.fromkeys(values))
    except TypeError:
        raise VarlpError(f"{name} is {values!r}; give a flat list.") from None
