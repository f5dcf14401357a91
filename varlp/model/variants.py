"""The paper's other estimators, as the pages offer them."""

from dataclasses import dataclass

import pandas as pd

from varlp.model.dynamics import negative_eigenvalues
from varlp.model.fit import Fit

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
    noise = fit.implied_noise(threshold)
    return Noise(pd.DataFrame(noise, fit.frame.columns, fit.frame.columns), negative_eigenvalues(noise))
