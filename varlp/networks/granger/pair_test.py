"""Does this series lead that one, given all the others? A post-double-selection test.

The method is that of Belloni, Chernozhukov and Hansen, which Hecq, Margaritella and Smeekes apply to VARs.
The LP picks the other series' lags that explain the target or a tested lag. Least squares with those as
controls then gives effects that the selection has not biased.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_choice, check_count, check_series
from varlp.model.design import stack_lags, standard_units
from varlp.model.given import GIVEN, Terms
from varlp.model.inputs import check_memory, training_table
from varlp.model.regression import ROUNDING
from varlp.notebook import summary
from varlp.parallel import single_threaded_blas
from varlp.solvers.paths import sparse_path

TWINS = 0.8  # the correlation above which two series can stand in for each other
_NORMAL_95 = 1.959963984540054
_SPARE_ROWS = 20  # beyond the terms that are fitted; with fewer, the chi-squared is no guide
_LONG_MEMORY = (5, 22)  # rows
_PLAIN = 4.0  # standard errors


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
        note = f"Controls: {_joined(self.controls) or 'none'}."
        if self.twins:
            note += f" Near twins of a source, worth testing with it as a group: {_joined(self.twins)}."
        return summary(self, {"Effects, with 95% intervals": self.effects}, note)

    def __repr__(self) -> str:
        return f"<GrangerTest of {_joined(self.sources)} → {self.target}: p = {self.p_value:.2g}>"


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
        Set it if the series are price levels. Their changes are then tested.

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
    sources = checked_sources(source, target, list(table.columns))
    if levels:
        table = table.diff().iloc[1:]
    others = table.columns.drop([*sources, target])
    order = max(lags, *memory) if GIVEN[given].own else lags
    histories = GIVEN[given].own + GIVEN[given].market
    fitted = 1 + lags * (1 + len(sources)) + histories * len(memory)
    _check_rows(len(table), order + fitted + _SPARE_ROWS, levels)

    def lagged(names: Iterable[Hashable]) -> Floats:
        return stack_lags(table[list(names)].to_numpy()[order - lags : -1], lags)

    terms = [lagged([target])]
    for history in [table[target], table.drop(columns=sources).mean(axis=1)][:histories]:
        terms.append(Terms(memory, False, order).of(history.to_numpy()[:-1, None]).stacked()[0].T)
    tested = np.column_stack([table[target].to_numpy()[order:], lagged(sources)])
    with single_threaded_blas:
        terms.append(_long_memory(table[target], order, _basis(np.hstack(terms))))
        own_basis = _basis(np.hstack(terms))
        candidates = _partial_out(lagged(others), own_basis)
        tested = _partial_out(tested, own_basis)
        chosen = _select(tested, candidates, own_basis.shape[1])
        control_basis = _basis(candidates[:, chosen])
        residuals = _partial_out(tested, control_basis)
        _check_varies(residuals, [target, *sources * lags], target)
        leverages = (control_basis**2).sum(axis=1) - 1 / len(tested)  # less the intercept's
        statistic, slopes, covariance = _robust_regression(residuals, own_basis.shape[1], leverages)

    controls = others[chosen.reshape(lags, -1).any(axis=0)]
    names = pd.MultiIndex.from_product([range(1, lags + 1), sources], names=["lag", "source"])
    effects = pd.DataFrame(map(_effect, slopes, covariance.diagonal()), names).swaplevel()
    return GrangerTest(
        sources=sources,
        target=target,
        lags=lags,
        rows=len(tested),
        statistic=statistic,
        p_value=float(chdtrc(len(slopes), statistic)),
        effects=effects.reindex(
            pd.MultiIndex.from_product([sources, range(1, lags + 1)], names=["source", "lag"])
        ),
        total=_effect(slopes.sum(), covariance.sum()),
        controls=list(controls),
        twins=_twins(table[sources], table[controls]),
    )


def checked_sources(source: str | Iterable[str], target: str, names: Sequence[str]) -> list[str]:
    """The sources as a list with no repeats, once they and the target are known to be among ``names``."""
    sources = [source] if isinstance(source, str) or not isinstance(source, Iterable) else list(source)
    if not sources:
        raise VarlpError("No source is named; give the series that may lead, or a list of them.")
    for name in (*sources, target):
        check_series(name, names)
    if target in sources:
        raise VarlpError(f"{target} is both a source and the target; choose two different series.")
    return list(dict.fromkeys(sources))


def _long_memory(target: pd.Series, order: int, basis: Floats) -> Floats:
    """The target's means over a week and a month, if they plainly add to the terms in ``basis``.

    Left out, they would make the errors autocorrelated, and any slow source would seem to lead.
    """
    means = np.column_stack([target.rolling(rows, min_periods=1).mean() for rows in _LONG_MEMORY])
    means = means[order - 1 : -1]
    left = _unit_size(_partial_out(np.column_stack([target.to_numpy()[order:], means]), basis))
    scores = left[:, :1] * left[:, 1:]
    plain = np.abs(scores.sum(axis=0)) > _PLAIN * np.linalg.norm(scores, axis=0)
    return means if plain.any() else means[:, :0]


def _select(tested: Floats, candidates: Floats, partialled: int) -> np.ndarray:
    """Which candidates the LP uses to explain some column of ``tested``."""
    rows, count = candidates.shape
    if not count:
        return np.zeros(0, dtype=bool)
    tested, candidates = _unit_size(tested), _unit_size(candidates)
    gram = candidates.T @ candidates / rows
    cross = candidates.T @ tested / rows
    penalty = np.sqrt(np.log(count) / rows)
    while True:
        chosen = sparse_path(gram, cross, np.array([penalty])).values[0].any(axis=1)
        if 2 * chosen.sum() <= rows - partialled - tested.shape[1]:
            return np.asarray(chosen)
        penalty = max(1.25 * penalty, 0.05)  # the controls would use up over half of the rows


def _robust_regression(residuals: Floats, terms: int, leverages: Floats) -> tuple[float, Floats, Floats]:
    """The first column on the others: the robust score statistic, the slopes, and White's covariance.

    Partialling has made the residuals too small. The target's own ``terms`` are allowed for as in HC1. The
    controls can all but fit the few days of a crash, so each row's leverage on them is allowed for as in HC2.
    """
    sizes = np.linalg.norm(residuals[:, 1:], axis=0)
    outcome, regressors = residuals[:, 0], residuals[:, 1:] / sizes
    rows, count = regressors.shape
    if np.linalg.svd(regressors, compute_uv=False)[-1] ** 2 < ROUNDING:
        raise VarlpError("One of the sources is a copy or a mix of the others; leave it out of the group.")
    inflation = 1 / np.sqrt((1 - leverages).clip(min=ROUNDING))
    total = regressors.T @ outcome
    scores = regressors.T * outcome * inflation
    statistic = total @ np.linalg.pinv(scores @ scores.T, hermitian=True) @ total * (rows - terms) / rows
    inverse = np.linalg.pinv(regressors)
    slopes = inverse @ outcome
    influence = inverse * (outcome - regressors @ slopes) * inflation / sizes[:, None]
    return float(statistic), slopes / sizes, influence @ influence.T * rows / (rows - terms - count)


def _basis(columns: Floats) -> Floats:
    """Orthonormal columns that span an intercept and these, some of which may be redundant."""
    units = standard_units(columns)
    spanned = np.column_stack([np.ones(len(columns)), (columns - units.mean) / units.scale])
    vectors, sizes, _ = np.linalg.svd(spanned, full_matrices=False)
    return vectors[:, sizes > ROUNDING * sizes[0]]


def _partial_out(columns: Floats, basis: Floats) -> Floats:
    """The residuals on ``basis``. A column of which only rounding is left becomes zero."""
    centred = columns - standard_units(columns).mean
    residuals = centred - basis @ (basis.T @ centred)
    return residuals * ((residuals**2).sum(axis=0) > ROUNDING * (centred**2).sum(axis=0))


def _unit_size(residuals: Floats) -> Floats:
    return residuals / standard_units(residuals).scale


def _effect(slope: float, variance: float) -> Effect:
    reach = _NORMAL_95 * np.sqrt(variance)
    return Effect(float(slope), float(slope - reach), float(slope + reach))


def _twins(sources: pd.DataFrame, controls: pd.DataFrame) -> list[str]:
    first, second = (
        _unit_size(each.to_numpy() - each.to_numpy().mean(axis=0)) for each in (sources, controls)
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


def _joined(names: Iterable[Hashable]) -> str:
    return ", ".join(map(str, names))
