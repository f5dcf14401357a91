"""A new method, or a new kind of series, needs its entry in the registry and nothing else."""

import numpy as np
import pytest

from testbed.processes import random_prices
from varlp import Settings, analyze, backtest, plot
from varlp.analysis.briefing import brief
from varlp.charts.forecasts import mean_error_chart
from varlp.charts.track_record import stock_chart
from varlp.data.series import SERIES, Kind
from varlp.exports.files import export_files
from varlp.exports.report import report
from varlp.exports.track_record import track_record_files
from varlp.findings.forecasts import on_forecasts
from varlp.model.estimators import ESTIMATORS, Estimator
from varlp.solvers.paths import Path


class Thresholded(Estimator):
    label = "Soft threshold"

    def _solve(self, design, penalties, probe):
        cross = design.moments()[1]
        weights = np.sign(cross) * (np.abs(cross) - penalties[:, None, None]).clip(min=0)
        return Path(weights if probe is None else probe @ weights)


@pytest.mark.parametrize("given", ["nothing", "own"])
def test_a_new_method_on_a_new_series_reaches_every_result(monkeypatch, given):
    sizes = Kind(
        "Sizes of moves", "size", "percent", lambda prices: 100 * prices.frame.pct_change().abs()[1:]
    )
    monkeypatch.setitem(SERIES, "sizes", sizes)
    monkeypatch.setitem(ESTIMATORS, "soft", Thresholded)
    prices = random_prices()
    settings = Settings(series="sizes", top=3, lags=1, window=100, validation=10, test=10, given=given)
    result, record = analyze(prices, settings), backtest(prices, settings)
    assert np.isfinite([result.test_error["soft"], record.summary.loc["soft", "ratio"]]).all()
    assert "oft threshold" in on_forecasts(result)
    for chart in (plot(record), mean_error_chart(result.comparison)):
        assert "Soft threshold" in chart.to_json()
    assert "percent" in plot(result.forecast(method="soft")).to_json()
    assert stock_chart(record).data
    makers = export_files(result, result.network) | track_record_files(record)
    files = {name: make() for name, make in makers.items()}
    for name in ("errors.csv", "forecasts.csv", "track_record.csv", "track_record_choices.csv"):
        assert "soft" in files[name]
    assert "Sizes of moves" in report(brief(prices, result))
