import numpy as np
import pytest

from testbed.processes import noise, planted, random_prices, var_series
from varlp import Settings, VarlpError, analyze, forecast_risk
from varlp.analysis.stock import network_with
from varlp.charts.stock import partners_chart, range_chart
from varlp.data.table import Table
from varlp.findings.stock import on_flows
from varlp.networks.spillovers.connectedness import connectedness


@pytest.fixture(scope="module")
def led():
    """A table in which the quietest series, S03, leads S00; and its analysis, which leaves that one out."""
    frame = var_series(planted(4, [(1, 3, 0, 0.7)]), noise(np.random.default_rng(0), 400, 4))
    frame = frame.assign(S03=frame["S03"] / 10, LATE=frame["S01"].iloc[-30:])
    table = Table.from_frame(frame)
    return table, analyze(table, Settings(series="as-given", top=3, lags=1, validation=20, test=10))


def test_a_stock_that_was_not_kept_gets_its_edges_with_their_evidence(led):
    table, analysis = led
    assert analysis.stocks == ["S00", "S01", "S02"]
    fit, leads = network_with(analysis, table, "S03")
    assert fit.estimator == analysis.fits["lp"].estimator
    assert leads.found.iloc[0][["source", "target", "stability"]].tolist() == ["S03", "S00", 1]
    assert network_with(analysis, table, "S00")[1] is analysis.leads
    with pytest.raises(VarlpError, match=f"LATE lacks {len(fit.frame) - 30} of them"):
        network_with(analysis, table, "LATE")


def test_a_leader_sends_more_than_it_takes(led):
    table, analysis = led
    spill = connectedness(network_with(analysis, table, "S03")[0])
    sends, takes = partners_chart(spill, "S03").data
    assert (sends.name, sends.x[0]) == ("Sends to", "S00")
    assert sends.y[0] > takes.y[0]
    text = on_flows(spill, "S03", "day")
    assert f"{sum(takes.y):.1f}% comes from shocks to others. It sends them {sum(sends.y):.1f} points" in text
    assert "ranks 1 of 4" in text


def test_the_range_ahead_opens_from_the_last_close_to_the_forecast():
    risk = forecast_risk(random_prices(), horizon=5)
    past, wide, typical = range_chart(risk, "S02").data
    last = risk.prices.frame["S02"].iloc[-1]
    assert (past.x[-1], past.y[-1], wide.y[0]) == (0, last, last)
    assert np.log(max(typical.y) / last) == pytest.approx(risk.covariance.loc["S02", "S02"] ** 0.5)
    assert np.log(last / min(wide.y)) == pytest.approx(risk.portfolio({"S02": 1}).value_at_risk(0.99))
