"""The paper's other estimators, and what can be said of a fit as a whole."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.analysis.comparison import METHOD_NAMES
from varlp.model.dynamics import negative_eigenvalues
from varlp.model.fit import Fit, implied_noise

VARIANTS = {"fitted": "As fitted", "truncated": "Truncated at the threshold", "symmetric": "Symmetric"}


@dataclass(frozen=True, eq=False)
class Noise:
    """Section 6's noise covariance, and how many of its eigenvalues are negative."""

    covariance: pd.DataFrame
    negative: int


def variant(fit: Fit, name: str, threshold: float) -> Fit:
    """The estimate that ``VARIANTS`` names."""
    if name == "truncated":
        return fit.truncated(threshold)
    return fit.symmetric() if name == "symmetric" else fit


def paper_noise(fit: Fit, threshold: float) -> Noise:
    noise = implied_noise(fit, threshold)
    return Noise(pd.DataFrame(noise, fit.frame.columns, fit.frame.columns), negative_eigenvalues(noise))


def describe_fits(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Each method's lags, penalty, nonzero weights, spectral norm and spectral radius."""
    rows = {
        METHOD_NAMES[method]: {
            "Lags": fit.estimator.lags,
            "Penalty": fit.estimator.penalty,
            "Nonzero weights": np.count_nonzero(fit.weights),
            "Spectral norm": fit.spectral_norm,
            "Spectral radius": fit.spectral_radius,
        }
        for method, fit in fits.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Method")
