import io

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from testbed.pages import press, text, words_shown
from testbed.processes import noise, planted, var_series
from varlp.ui.sections import display

SMALL = {"top": 6, "lags": 1, "spill_every": 500}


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
    app.button_group(key="widget_least_squares").set_value(True).run()
    app.selectbox(key="widget_shocks").set_value("cholesky")
    press(app, "Measure")

    def shares(rows):
        return 100 * VAR(rows.to_numpy()).fit(4).fevd(10).decomp[:, -1]

    table = app.dataframe[-1].value
    np.testing.assert_allclose(table.iloc[:3, :3], shares(logs), atol=1e-6)
    np.testing.assert_allclose(table["From others"][:3] + shares(logs).diagonal(), 100)
    np.testing.assert_allclose(
        table.loc["To others"] - table["From others"].iloc[[0, 1, 2, 3]].values, table.loc["Net"], atol=1e-9
    )
    last = 100 - shares(logs.tail(200)).diagonal().mean()
    assert float(text(app.main.markdown).split()[2].strip("%,")) == pytest.approx(last, abs=0.5)
    assert f"Over 201 windows of 200 days, the last total was {last:.2f}%" in text(app.caption)
    model = "least squares with 4 lags. Cholesky shocks in the data’s order (ZINC, GOLD and OIL)"
    assert model in text(app.caption)


def test_the_page_opens_with_one_total_and_one_figure_for_chance_and_names_the_senders(visit):
    app = visit("Spillovers", **SMALL, series="returns", all_rows="rolling")
    said, nets = text(app.markdown), app.dataframe[0].value
    assert said.count("would show about") == 1
    assert f"Connectedness is {nets['from'].mean():.0f}%" in said
    assert f"On balance, {nets['stock'][0]}" in said
    assert len(words_shown(app)) <= 200


def test_the_tabs_take_the_analysis_window_unless_the_link_names_other_rows(visit):
    def total(**choices):
        app = visit("Spillovers", **SMALL, series="returns", window=300, **choices)
        return app.dataframe[0].value["from"].mean(), text(app.markdown)

    usual, said = total(spill_window=100)
    assert f"Over 300 days rather than the 100 above, connectedness is {usual:.2f}%" in said
    assert usual == total(spill_window=300, all_rows="rolling")[0]
    assert usual != total(spill_window=100, all_rows="rolling")[0]


def test_a_date_gets_the_verdict_that_the_network_page_gives_as_of_that_date(visit):
    app = visit("Spillovers", **SMALL, tab="Through time", date="2006-06-30")
    assert app.select_slider[0].value == "2006-06-30"
    verdict = app.tabs[2].markdown[0].value
    assert verdict in " ".join(each.value for each in visit("Network", **SMALL, as_of="2006-06-30").markdown)


def test_a_model_that_cannot_be_rolled_says_so_and_the_table_of_all_rows_stays(visit):
    app = visit("Spillovers", top=6, lags=1, spill_window=7, spill_penalty=0, all_rows=True)
    assert "fits its 6 rows exactly" in text(app.info)
    assert len(app.dataframe[0].value) == 6
    assert visit("Spillovers", top=6, lags=1, spill_window=7, spill_penalty=0, tab="Through time").info


@pytest.mark.parametrize("by_sector", [False, True])
def test_the_flows_on_screen_sum_to_each_ones_net(visit, by_sector):
    pairs = visit("Spillovers", **SMALL, tab="Pairwise flows", by_sector=by_sector).dataframe[0].value
    net = pairs.groupby("source")["net"].sum().sub(pairs.groupby("target")["net"].sum(), fill_value=0)
    table = visit("Spillovers", **SMALL).dataframe[by_sector].value
    np.testing.assert_allclose(net[table.iloc[:, 0] if not by_sector else table.index], table["net"])


def test_the_bands_add_up_at_a_horizon_that_resolves_them_on_screen_and_in_the_file(visit, monkeypatch):
    offered = {}
    monkeypatch.setattr(display, "downloads", lambda files, **_: offered.update(files))
    app = visit("Spillovers", **SMALL, tab="Short and long periods")
    bands = app.dataframe[0].value
    assert "for 100 days and not 10" in text(app.caption)
    assert bands.loc["All", "variance"] == pytest.approx(100)
    np.testing.assert_allclose(
        pd.read_csv(io.StringIO(offered["connectedness_bands.csv"]()), index_col=0), bands
    )
    whole = visit("Spillovers", **SMALL, horizon=100).dataframe[0].value
    assert bands["total"][:3].sum() == pytest.approx(whole["from"].mean())
    assert "for 250 days" in text(
        visit("Spillovers", **SMALL, tab="Short and long periods", long=250).caption
    )
