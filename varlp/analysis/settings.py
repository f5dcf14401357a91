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
    """What ``analyze`` and ``backtest`` do. A field left at None takes the default for the series.

    Parameters
    ----------
    series : str
        ``"prices"``, ``"returns"``, ``"volatility"`` (weekly) or ``"daily-volatility"``; for any table,
        ``"as-given"`` or ``"logs"``.
    top : int
        How many of the most variable stocks to keep.
    sectors, stocks, include : sequence of str
        Choose among these sectors only; use these stocks in place of the most variable; keep these as well.
    lags : int or sequence of int
        The lag orders to try. A single number n means 1 to n.
    window, validation, test : int, optional
        The rows in each fit, the rows that choose the penalty, and the rows that score it.
    convention, toward, given, memory
        As for ``LPVAR``.
    rule : {"least-error", "one-se"}
        Take the penalty of least validation error, or the largest within one standard error of it.
    threshold : float
        The least magnitude of an edge's weight in the result's network.
    fdr : float
        The false discovery rate by which edges are judged.
    seed : int
        For the comparison with chance.
    weighting : {"equal", "volatility"}, optional
        The weights of the rows in the network's own fit; forecasts always use equal ones. By default,
        ``"volatility"`` for returns and tables of changes.

    Returns
    -------
    Settings
        Checked, immutable and hashable.

    Examples
    --------
    >>> import varlp
    >>> varlp.Settings(series="returns", top=20, lags=2).lag_orders
    (1, 2)
    """

    series: str = "prices"
    top: int = 50
    sectors: Sequence[str] = ()
    stocks: Sequence[str] = ()
    include: Sequence[str] = ()
    lags: int | Sequence[int] = 3
    window: int | None = None
    validation: int | None = None
    test: int | None = None
    convention: str = "standardized"
    toward: str = "zero"
    rule: str = "least-error"
    threshold: float = 0.05
    fdr: float = 0.1
    seed: int = 0
    given: str | None = None
    memory: Sequence[int] | None = None
    weighting: str | None = None

    def __post_init__(self) -> None:
        from varlp.data.series import SERIES
        from varlp.forecasting.curves import RULES
        from varlp.model.design import ANCHORS, CONVENTIONS
        from varlp.model.given import GIVEN
        from varlp.model.inputs import check_memory
        from varlp.model.weighting import WEIGHTINGS

        check_choice("The series", self.series, SERIES)
        check_choice("The convention", self.convention, CONVENTIONS)
        check_choice("The shrinkage target", self.toward, ANCHORS)
        check_choice("The rule", self.rule, RULES)
        if self.given is not None:
            check_choice("given", self.given, GIVEN)
        if self.weighting is not None:
            check_choice("The weighting", self.weighting, WEIGHTINGS)
        if self.memory is not None:
            object.__setattr__(self, "memory", check_memory(self.memory))
        check_count("top (the number of stocks)", self.top, 2)
        check_count("seed", self.seed, 0)
        check_nonnegative("threshold", self.threshold)
        check_share("fdr", self.fdr)
        for span, least in (("window", 3), ("validation", 2), ("test", 2)):
            if getattr(self, span) is not None:
                check_count(span, getattr(self, span), least)
        # Lists become tuples, so that equal settings hash alike; and names text, as the data's columns are.
        for name in ("sectors", "stocks", "include"):
            names = map(str, _distinct(name, getattr(self, name)))
            object.__setattr__(self, name, _distinct(name, names))
        if isinstance(self.lags, Iterable):
            object.__setattr__(self, "lags", _distinct("lags", self.lags))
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

        model = ESTIMATORS[method]
        given = self.given or SERIES[self.series].given
        return model(lags, convention=self.convention, toward=self.toward, given=given, memory=memory)


def checked(settings: object) -> Settings:
    """The caller's settings, or the defaults for None."""
    if not isinstance(settings, Settings | None):
        kind = type(settings).__name__
        raise VarlpError(f"The settings are a {kind}; give Settings, such as Settings(top=20).")
    return settings or Settings()


def _distinct(name: str, values: Any) -> tuple[Any, ...]:
    if isinstance(values, str):
        return (values,)
    try:
        return tuple(dict.fromkeys(values))
    except TypeError:
        raise VarlpError(f"{name} is {values!r}; give a flat list.") from None
