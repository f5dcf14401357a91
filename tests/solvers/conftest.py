import numpy as np
import pytest

import varlp


@pytest.fixture(scope="session")
def real_window():
    """Standardized predictors and targets from the last 100 days of the 50 most variable stocks."""
    frame = varlp.load_sample().frame
    values = frame[frame.std().nlargest(50).index].to_numpy()[-100:]

    def standardized(columns):
        return (columns - columns.mean(axis=0)) / columns.std(axis=0)

    def window(lags):
        predictors = np.hstack([values[lags - k : -k] for k in range(1, lags + 1)])
        return standardized(predictors), standardized(values[lags:])

    return window
