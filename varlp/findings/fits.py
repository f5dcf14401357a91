"""Sentences and a table on fitted models: their roots, their size, and solver fallbacks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from varlp.forecasting.methods import name_of
from varlp.model.fit import Fit
from varlp.text import plural


def on_roots(fit: Fit) -> list[str]:
    """A warning if the fit's shocks never fade."""
    if fit.spectral_radius < 1 - 1e-9:
        return []
    return [
        f"The fitted model has a root of {fit.spectral_radius:.3f}, on or outside the unit circle, so its "
        "shocks never fade. Trust short horizons only, or use returns or volatility."
    ]


def on_fallbacks(count: int) -> str:
    return f"SciPy did {plural(count, 'solve')} that failed the path solver’s optimality check."


def fit_table(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Each fit's size, spectral norm and spectral radius."""
    return pd.DataFrame(
        {
            "Method": name_of(method),
            "Nonzero weights": f"{np.count_nonzero(fit.weights):,}",
            "Spectral norm": f"{fit.spectral_norm:.3f}",
            "Spectral radius": f"{fit.spectral_radius:.3f}",
        }
        for method, fit in fits.items()
    )
