"""Every public result has a figure and a notebook summary, in which users' names stay text."""

import numpy as np
import pytest

import varlp
from testbed.processes import noise, planted, var_series
from varlp.text import for_chart

NAMES = ["<script>x", "$a$ & b", "%{y}", "JPM"]


@pytest.fixture(scope="module")
def results():
    returns = var_series(planted(4, [(1, 0, 1, 0.6)]), noise(np.random.default_rng(0), 400, 4))
    returns.columns = NAMES
    prices = varlp.Prices.from_frame(np.exp(returns.cumsum() / 100), source="<script>.csv")
    settings = varlp.Settings(series="returns", lags=1, window=200, validation=10, test=10)
    analysis, fit = varlp.analyze(prices, settings), varlp.LPVAR(2, 0.05).fit(returns)
    return {
        "prices": prices,
        "analysis": analysis,
        "forecast": analysis.forecast(2),
        "fit": fit,
        "untested network": varlp.granger_network(fit),
        "network": analysis.network,
        "links": varlp.same_day_network(returns),
        "backtest": varlp.backtest(prices, varlp.Settings(series="returns", lags=1, window=200)),
        "connectedness": varlp.connectedness(fit),
        "path": varlp.rolling_connectedness(varlp.LPVAR(1, 0.0), returns, every=50),
        "holdings": varlp.read_holdings({NAMES[0]: 0.3, "JPM": 0.7}, prices),
        "responses": varlp.impulse_responses(fit, NAMES[0]),
    }


def test_each_result_draws_and_sums_itself_up_with_names_as_text(results):
    for name, result in results.items():
        figure, page = varlp.plot(result), result._repr_html_()
        assert figure.data, name
        assert "<table" in page, name
        assert "<script>" not in page + str(figure.to_dict()), name
        if name not in ("backtest", "path"):
            assert "&lt;script&gt;x" in page, name


def test_the_figures_hold_the_results_own_numbers(results):
    spill, path, forecast = results["connectedness"], results["path"], results["forecast"]
    bars = {y: x for bar in varlp.plot(spill).data for x, y in zip(bar.x, bar.y, strict=True)}
    assert bars == spill.by_stock()["net"].rename(for_chart).to_dict()
    assert list(varlp.plot(results["holdings"]).data[0].y) == [0.7, 0.3]
    assert list(varlp.plot(path).data[0].y) == list(path.total)
    assert list(varlp.plot(path, "JPM").data[-1].y) == list(path.net["JPM"])
    assert list(varlp.plot(forecast, "JPM").data[-1].y[1:]) == list(forecast.forecast["JPM"])
    assert varlp.plot(results["fit"]).data[0].z[0, 1] == pytest.approx(results["fit"].weights[0, 0, 1])
    assert varlp.plot(results["prices"], "JPM").data[-1].y[0] == pytest.approx(100)
    np.testing.assert_allclose(varlp.plot(spill.pairwise).data[0].z, spill.pairwise, atol=1e-5)
    assert [bar.name for bar in varlp.plot(spill.by_band([5])).data] == ["2 to 5 rows", "over 5 rows"]


@pytest.mark.parametrize(
    ("name", "views"),
    [
        ("analysis", "network errors"),
        ("backtest", "gain years stocks"),
        ("connectedness", "net flows sectors"),
        ("path", "total net"),
    ],
)
def test_each_view_is_another_figure(results, name, views):
    assert len({varlp.plot(results[name], view=view).to_json() for view in views.split()}) == len(
        views.split()
    )
    with pytest.raises(varlp.VarlpError, match=views.replace(" ", ", ")):
        varlp.plot(results[name], view="pie")


def test_series_with_numbers_for_names_are_drawn():
    values = noise(np.random.default_rng(0), 300, 3)
    fit, path = varlp.LPVAR().fit(values), varlp.rolling_connectedness(varlp.LPVAR(1, 0.0), values)
    assert {label.text for label in varlp.plot(varlp.granger_network(fit), 0).layout.annotations} >= {
        "1",
        "2",
    }
    for result in (fit, path, varlp.connectedness(fit), varlp.impulse_responses(fit, 0), fit.forecast(3)):
        assert varlp.plot(result).data


def test_mistakes_are_named(results):
    with pytest.raises(varlp.VarlpError, match="Cannot plot this LPVAR"):
        varlp.plot(varlp.LPVAR())
    with pytest.raises(varlp.VarlpError, match="columns of numbers"):
        varlp.plot(results["network"].edges)
    with pytest.raises(varlp.VarlpError, match="no series 'GS'"):
        varlp.plot(results["forecast"], "GS")
