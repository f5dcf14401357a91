"""The name and the colour of any forecaster, by its key. Each is set where the forecaster is defined."""

from varlp.forecasting.baselines import BASELINES, Baseline
from varlp.model.estimators import ESTIMATORS, Estimator

_OTHERS = {
    "zero": Baseline("All zeros", "all zeros", BASELINES["no_change"].colour),  # in the simulations
    "market_lp": Baseline("Market and LP-VAR", "the LP-VAR’s edges on top of the market", "#6CC3E8"),
    "risk_model": Baseline("Risk model", "the risk model", "#B5529F"),
}


def name_of(method: str) -> str:
    return _described(method).label


def colour_of(method: str) -> str:
    return _described(method).colour


def _described(method: str) -> type[Estimator] | Baseline:
    return ESTIMATORS.get(method) or BASELINES.get(method) or _OTHERS[method]
