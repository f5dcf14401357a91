import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg

from testbed.processes import noise, planted, var_series
from varlp.forecasting.baselines import baseline_forecasts
from varlp.forecasting.spans import Spans, Split


@pytest.mark.parametrize("changes", [False, True])
def test_each_baseline_rests_on_the_rows_before(changes):
    frame = 3 + var_series(planted(3, [], 0.6), noise(np.random.default_rng(0), 130, 3))
    centre = frame.mean()
    made = baseline_forecasts(Split(frame - centre, centre, Spans(40, 10, 5), changes), (2,))
    made = {name: values + centre.to_numpy() for name, values in made.items()}
    np.testing.assert_allclose(made["window_mean"], frame.rolling(40).mean()[-6:-1])
    np.testing.assert_allclose(made["no_change"], 0 if changes else frame[-6:-1], atol=1e-12)
    theirs = [AutoReg(frame[name].to_numpy()[-41:-1], 2).fit().forecast(1)[0] for name in frame]
    np.testing.assert_allclose(made["own_ar"][-1], theirs)
