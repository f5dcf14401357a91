"""Whether an edge survives once the target's own history and the market are taken into account.

A series that is merely a good measure of the market forecasts every other, and so does one that shares
their slow drift. Such edges are beyond chance, but they are not leads.
"""

from dataclasses import replace
from typing import cast

import numpy as np

from varlp.arrays import Floats
from varlp.model.estimators import Estimator
from varlp.model.fit import Fit
from varlp.model.given import GivenDesign
from varlp.networks.granger.evidence import calibrate
from varlp.parallel import LOCAL, Workers
from varlp.progress import Progress, silent

LEAST_MARKET = 4  # series; the average of fewer is mostly the source and the target themselves
_ROWS_A_MEMORY = 4  # a trailing mean longer than this share of the window would use up too many rows


def strictest(estimator: Estimator, rows: int, series: int) -> Estimator:
    """The same model, at the same penalty, given own history and the market."""
    memory = estimator.memory
    if estimator.given == "nothing":
        memory = [length for length in memory if _ROWS_A_MEMORY * length <= rows] or [1]
    return replace(estimator, given="market" if series >= LEAST_MARKET else "own", memory=memory)


def market_q_values(
    fit: Fit,
    control: Estimator,
    levels: bool,
    seed: int,
    workers: Workers = LOCAL,
    progress: Progress = silent,
) -> tuple[Floats, int]:
    """Each of the fit's weights' q-value in the ``control`` model, and the solver's fallbacks.

    The two models may give one lead to different near twins. So an edge is judged by the larger of its weight
    in the control and the weight that it would get there as its target's only source. Either must have the
    sign that the edge has in ``fit``.
    """
    refit = control.fit(fit.frame)
    evidence = calibrate(refit, levels, seed, workers, progress)
    problem = cast(GivenDesign, control.design(fit.frame.to_numpy())).problem
    signs = np.sign(fit.weights).reshape(problem.cross.shape)
    alone = (signs * problem.cross - control.penalty) / np.where(problem.variances > 0, problem.variances, 1)
    strengths = np.maximum(signs * refit.weights.reshape(signs.shape), alone)
    return evidence.q_values(strengths).reshape(fit.weights.shape), refit.fallbacks + evidence.fallbacks
