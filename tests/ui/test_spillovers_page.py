import json

import numpy as np
import pytest
from statsmodels.tsa.api import VAR

from testbed.processes import noise, planted, random_prices, var_series


def text(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


@pytest.fixture
def upload(visit):
    """The Spillovers page on this frame, as an uploaded file."""

    def open_page(frame, **parameters):
        app = visit("Data", source="files", **parameters)
        app.file_uploader[0].set_value([("study.csv", frame.to_csv().encode(), "text/csv")]).run()
        kept = dict(app.query_params)
        app.switch_page("pages/4_Spillovers.py").query_params.update(kept)
        assert not app.run().exception
        return app

    return open_page


def test_a_study_is_rerun_on_all_its_rows_in_its_own_order(upload):
    logs = var_series(planted(3, [(1, 0, 1, 0.4)]), noise(np.random.default_rng(0), 450, 3)) - 9
    logs.columns = ["ZINC", "GOLD", "OIL"]
    app = upload(np.exp(logs), series="logs", lags=1, all_rows=True)
    for key, value in {"spill_lags": 4, "spill_penalty": 0.0, "spill_window": 200}.items():
        app.number_input(key=f"widget_{key}").set_value(value)
    app.selectbox(key="widget_shocks").set_value("cholesky")
    next(button for button in app.button if button.label == "Measure").click().run()

    def shares(rows):
        return 100 * VAR(rows.to_numpy()).fit(4).fevd(10).decomp[:, -1]

    table = app.dataframe[-1].value
    np.testing.assert_allclose(table.iloc[:3, :3], shares(logs), atol=1e-6)
    np.testing.assert_allclose(table["From others"][:3] + shares(logs).diagonal(), 100)
    np.testing.assert_allclose(
        table.loc["To others"] - table["From others"].iloc[[0, 1, 2, 3]].values, table.loc["Net"], atol=1e-9
    )
    assert f"last 200 days, {100 - shares(logs.tail(200)).diagonal().mean():.2f}%" in text(app.markdown)
    assert "Over 201 windows" in text(app.markdown)
    assert "least squares with 4 lags. Cholesky shocks in the data’s order (ZINC, GOLD, OIL)" in text(
        app.caption
    )


def test_the_network_of_a_past_date_has_only_the_stocks_of_that_date(upload):
    closes = random_prices(rows=400).frame.copy()
    closes.iloc[:150, 0] = np.nan
    date = f"{closes.index[137]:%Y-%m-%d}"
    app = upload(closes, lags=1, tab="Through time", date=date, spill_every=50)
    assert app.select_slider[0].value == date
    ring = json.loads(app.get("plotly_chart")[-1].proto.spec)["layout"]["annotations"]
    assert {label["text"] for label in ring} == set(closes.columns[1:])


def test_a_model_that_cannot_be_rolled_says_so_and_the_table_stays(visit):
    app = visit("Spillovers", top=6, lags=1, spill_window=7, spill_penalty=0)
    assert "fits its 6 rows exactly" in text(app.warning)
    assert len(app.dataframe[0].value) == 6
    assert visit("Spillovers", top=6, lags=1, spill_window=7, spill_penalty=0, tab="Through time").warning


@pytest.mark.parametrize("by_sector", [False, True])
def test_the_flows_on_screen_sum_to_each_ones_net(visit, by_sector):
    small = {"top": 6, "lags": 1, "spill_every": 500}
    pairs = visit("Spillovers", **small, tab="Pairwise flows", by_sector=by_sector).dataframe[0].value
    net = pairs.groupby("source")["net"].sum().sub(pairs.groupby("target")["net"].sum(), fill_value=0)
    table = visit("Spillovers", **small).dataframe[by_sector].value
    np.testing.assert_allclose(net[table.iloc[:, 0] if not by_sector else table.index], table["net"])


def test_the_bands_add_up_to_the_total_or_ask_for_a_longer_horizon(visit):
    small = {"top": 6, "lags": 1, "spill_every": 500}
    bands = visit("Spillovers", **small, tab="Short and long periods").dataframe[0].value
    assert bands.loc["All", "variance"] == pytest.approx(100)
    assert f"connectedness is {bands['total'][:3].sum():.2f}%" in text(visit("Spillovers", **small).markdown)
    app = visit("Spillovers", **small, tab="Short and long periods", long=250)
    assert "use a horizon of 250" in text(app.warning)
