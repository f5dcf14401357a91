"""The name and the colour of any forecaster, by its key. Each is set where the forecaster is defined."""

from varlp.forecasting.baselines import BASELINES, Baseline
from varlp.model.estimators import ESTIMATORS, Estimator

_ALL_ZEROS = Baseline("All zeros", "all zeros", BASELINES["no_change"].colour)  # the simulations' baseline


def name_of(method: str) -> str:
    return _described(method).label


def colour_of(method: str) -> str:
    return _described(method).colour


def _described(method: str) -> type[Estimator] | Baseline:
    return ESTIMATORS.get(method) or (_ALL_ZEROS if method == "zero" else BASELINES[method])
