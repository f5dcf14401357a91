"""Does this series lead that one, given all the others? A post-double-selection test."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_choice, check_count, check_series
from varlp.model.design import stack_lags
from varlp.model.given import GIVEN, Terms
from varlp.model.inputs import check_memory, training_table
from varlp.networks.granger.double_selection import (
    basis_of,
    long_memory,
    partial_out,
    robust_regression,
    select_controls,
    unit_size,
)
from varlp.notebook import summary
from varlp.parallel import single_threaded_blas
from varlp.text import first_few

TWINS = 0.8  # the correlation above which two series can stand in for each other
_NORMAL_95 = 1.959963984540054
_SPARE_ROWS = 20  # beyond the terms that are fitted; with fewer, the chi-squared is no guide
_PERSISTENT = 0.8  # an autocorrelation below this is no random walk's, however few the rows
_UNIT_ROOT = -14.1  # Dickey and Fuller's 5% point for rows × (autocorrelation - 1)


class Effect(NamedTuple):
    """A slope with its 95% interval."""

    effect: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False, repr=False)
class GrangerTest:
    """The result of ``granger_test``."""

    sources: list[str]
    target: str
    lags: int
    rows: int  # in the regression
    statistic: float  # chi-squared, with a degree of freedom for each row of ``effects``
    p_value: float
    effects: pd.DataFrame  # by source and lag, in the data's units: effect, lower, upper
    total: Effect  # the sum of the effects
    controls: list[str]  # the other series of which some lag was chosen
    twins: list[str]  # those of the controls that move almost as one with a source

    def _repr_html_(self) -> str:
        note = f"Controls: {first_few(self.controls, 20) or 'none'}."
        if self.twins:
            note += f" Near twins of a source, worth testing with it as a group: {first_few(self.twins)}."
        return summary(self, {"Effects, with 95% intervals": self.effects}, note)

    def __repr__(self) -> str:
        return f"<GrangerTest of {first_few(self.sources)} → {self.target}: p = {self.p_value:.2g}>"


def granger_test(
    frame: pd.DataFrame,
    source: str | Sequence[str],
    target: str,
    lags: int = 1,
    *,
    given: str = "own",
    memory: Sequence[int] = (1,),
    levels: bool = False,
) -> GrangerTest:
    """Test whether the past of ``source`` helps to forecast ``target``, given all the other series.

    The errors are robust to changing volatility, and there may be more series than rows. A target with
    plainly longer memory than ``memory`` allows for also gets its own means over 5 and 22 rows.

    Parameters
    ----------
    frame : DataFrame
        Finite numbers, one column a series, oldest row first. Every other column is a possible control.
    source : str or sequence of str
        One series, or a group that is tested as a whole.
    target : str
        The series that may follow.
    lags : int
        How many past rows of each series enter. The target's own always do.
    given : {"own", "market", "nothing"}
        Further terms: the target's own trailing means; those and the same means of the average of all the
        series but the sources; or none.
    memory : sequence of int
        The lengths of those trailing means, in rows.
    levels : bool
        Set it if the series are price levels. Their changes are then tested. If they seem to be and it
        is not set, there is a warning.

    Returns
    -------
    GrangerTest
        With ``p_value``, ``statistic``, the ``controls`` that were chosen, those of them that are near
        ``twins`` of a source, and ``effects``: a row for each source and lag, with a 95% interval.

    Examples
    --------
    >>> import varlp
    >>> returns = varlp.series(varlp.load_sample(), "returns").iloc[-500:]
    >>> test = varlp.granger_test(returns, "GS", "JPM", lags=2)
    >>> test.effects.shape, test.p_value < 0.001
    ((2, 3), False)
    """
    from scipy.special import chdtrc

    check_count("lags", lags)
    check_choice("given", given, GIVEN)
    memory = check_memory(memory)
    table = training_table(frame, lags)
    sources, target = checked_names(source, target, list(table.columns))
    if levels:
        table = table.diff().iloc[1:]
    others = table.columns.drop([*sources, target])
    order = max(lags, *memory) if GIVEN[given].own else lags
    histories = GIVEN[given].own + GIVEN[given].market
    fitted = 1 + lags * (1 + len(sources)) + histories * len(memory)
    _check_rows(len(table), order + fitted + _SPARE_ROWS, levels)

    if not levels and _are_random_walks(table[[*sources, target]]):
        warnings.warn(
            "These series wander as prices do, which makes false leads; set levels=True, or give returns.",
            stacklevel=2,
        )

    def lagged(names: Iterable[Hashable]) -> Floats:
        return stack_lags(table[list(names)].to_numpy()[order - lags : -1], lags)

    terms = [lagged([target])]
    for history in [table[target], table.drop(columns=sources).mean(axis=1)][:histories]:
        terms.append(Terms(memory, False, order).of(history.to_numpy()[:-1, None]).stacked()[0].T)
    tested = np.column_stack([table[target].to_numpy()[order:], lagged(sources)])
    with single_threaded_blas:
        terms.append(long_memory(table[target], order, basis_of(np.hstack(terms))))
        own_basis = basis_of(np.hstack(terms))
        candidates = partial_out(lagged(others), own_basis)
        tested = partial_out(tested, own_basis)
        chosen = select_controls(tested, candidates, own_basis.shape[1])
        control_basis = basis_of(candidates[:, chosen])
        residuals = partial_out(tested, control_basis)
        _check_varies(residuals, [target, *sources * lags], target)
        leverages = (control_basis**2).sum(axis=1) - 1 / len(tested)  # less the intercept's
        statistic, slopes, covariance = robust_regression(residuals, own_basis.shape[1], leverages)

    controls = others[chosen.reshape(lags, -1).any(axis=0)]
    by_source = np.arange(len(slopes)).reshape(lags, -1).T.ravel()  # the regressors go lag by lag
    labels = pd.MultiIndex.from_product([sources, range(1, lags + 1)], names=["source", "lag"])
    effects = pd.DataFrame(map(_effect, slopes[by_source], covariance.diagonal()[by_source]), labels)
    return GrangerTest(
        sources=sources,
        target=target,
        lags=lags,
        rows=len(tested),
        statistic=statistic,
        p_value=float(chdtrc(len(slopes), statistic)),
        effects=effects,
        total=_effect(slopes.sum(), covariance.sum()),
        controls=list(controls),
        twins=_twins(table[sources], table[controls]),
    )


def checked_names(source: str | Iterable[str], target: str, names: Sequence[Any]) -> tuple[list[str], str]:
    """The sources, as a list with no repeats, and the target; each as it is spelled in ``names``."""
    group = isinstance(source, Iterable) and not isinstance(source, str)
    if isinstance(source, tuple) and source in names:  # one column of a MultiIndex
        group = False
    sources = [check_series(name, names) for name in (source if group else [source])]
    target = check_series(target, names)
    if not sources:
        raise VarlpError("No source is named; give the series that may lead, or a list of them.")
    if target in sources:
        raise VarlpError(f"{target} is both a source and the target; choose two different series.")
    return list(dict.fromkeys(sources)), target


def _are_random_walks(table: pd.DataFrame) -> bool:
    """Whether no column is seen to return to its mean. The chi-squared distribution then does not hold."""
    values = table.to_numpy()
    past, present = (unit_size(rows - rows.mean(axis=0)) for rows in (values[:-1], values[1:]))
    autocorrelation = (past * present).mean(axis=0)
    return bool(((autocorrelation > _PERSISTENT) & (len(past) * (autocorrelation - 1) > _UNIT_ROOT)).all())


def _effect(slope: float, variance: float) -> Effect:
    reach = _NORMAL_95 * np.sqrt(variance)
    return Effect(float(slope), float(slope - reach), float(slope + reach))


def _twins(sources: pd.DataFrame, controls: pd.DataFrame) -> list[str]:
    first, second = (
        unit_size(each.to_numpy() - each.to_numpy().mean(axis=0)) for each in (sources, controls)
    )
    closest = np.abs(first.T @ second / len(first)).max(axis=0)
    return list(controls.columns[closest > TWINS])


def _check_rows(rows: int, needed: int, levels: bool) -> None:
    if rows < needed:
        raise VarlpError(
            f"There are {rows + levels} rows, too few for this test, which needs {needed + levels}; "
            "give more rows, or use fewer lags, fewer sources or a shorter memory."
        )


def _check_varies(residuals: Floats, names: Sequence[str], target: str) -> None:
    for name, column in zip(names, residuals.T, strict=True):
        if not column.any():
            fix = (
                "choose another target" if name == target else "leave out its copy, or choose another source"
            )
            raise VarlpError(f"{name} is constant, or other series explain it exactly; {fix}.")
