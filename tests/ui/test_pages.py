import io

import pandas as pd
import pytest

from testbed.pages import press, text
from testbed.processes import random_prices
from varlp.model.estimators import Estimator
from varlp.ui.sections import display
from varlp.ui.state import view

SMALL = {"top": 6, "lags": 1}


def test_cheap_controls_refit_nothing_and_apply_does(visit, forgetful, monkeypatch):
    fitted, analyze = [], view.analyze
    monkeypatch.setattr(view, "analyze", lambda *a, **k: fitted.append(a[1].top) or analyze(*a, **k))
    app = visit("Network", top=12, lags=1)
    before = len(app.dataframe[0].value)
    app.slider(key="widget_threshold").set_value(0.0).run()
    assert len(app.dataframe[0].value) > before
    app.toggle(key="widget_only_passing").set_value(True).run()
    app.selectbox(key="widget_stock").set_value("GS").run()
    assert fitted == [12]
    app.number_input(key="widget_top").set_value(5)
    press(app, "Apply")
    assert fitted == [12, 5]
    assert dict(app.query_params).keys() == {"top", "lags", "threshold", "only_passing", "stock"}


def test_a_redraw_of_the_replay_refits_nothing(visit, monkeypatch):
    app = visit("Paper replay", replay_lags=1)
    monkeypatch.setattr(Estimator, "fit", None)
    assert not app.run().exception
    assert len(app.get("plotly_chart")) == 2


def test_a_mistake_is_a_message_and_the_settings_stay(visit, small_sample):
    app = visit("Overview", **SMALL)
    app.number_input(key="widget_window").set_value(5000)
    press(app, "Apply")
    assert "need 5090" in text(app.info)
    assert (app.number_input(key="widget_window").value, app.number_input(key="widget_top").value) == (
        5000,
        6,
    )
    app.number_input(key="widget_window").set_value(None)
    press(app, "Apply")
    assert not app.info


def test_choices_that_conflict_can_be_corrected(visit, small_sample):
    app = visit("Overview", lags=1, stocks=["GS", "JPM"], sectors=["Energy"])
    assert "one or the other" in text(app.error)
    app.multiselect(key="widget_sectors").set_value([])
    press(app, "Apply")
    assert "2 of 2 stocks" in text(app.markdown)


def test_a_damaged_link_says_what_it_ignores(visit, small_sample):
    app = visit("Network", **SMALL, threshold="nan", series="<b>", window="-3", start="yesterday")
    assert "start, series, window, threshold is not valid" in text(app.warning)
    assert app.get("plotly_chart")


def test_with_no_network_the_data_page_says_so_and_offers_the_sample(visit, yahoo):
    yahoo.fail("*", "offline")
    app = visit("Data", source="yahoo")
    press(app, "Download")
    assert "cannot be reached" in text(app.error)
    press(app, "Use the sample")
    assert "91 stocks" in text(app.markdown)


def test_each_unreadable_file_is_named_and_can_be_removed(visit):
    app = visit("Data", source="files")
    good = random_prices().frame.to_csv().encode()
    app.file_uploader[0].set_value(
        [
            (name, good if name == "good.csv" else b"junk", "text/csv")
            for name in ("a.csv", "good.csv", "b.csv")
        ]
    ).run()
    assert len(app.error) == 2
    press(app, "Remove b\\.csv")
    press(app, "Remove a\\.csv")
    assert "6 stocks from good.csv" in text(app.markdown)


def test_a_link_to_a_download_reads_the_cache_and_makes_no_request(visit, yahoo):
    order = {"source": "yahoo", "tickers": "AAPL MSFT JPM", "start": "2023-09-01", "end": "2024-06-28"}
    assert "not been downloaded" in text(visit("Overview", **order).warning)
    assert not yahoo.requests
    press(visit("Data", **order), "Download")
    yahoo.requests.clear()
    assert "3 of 3 stocks" in text(visit("Overview", **order).markdown)
    assert not yahoo.requests


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("Data", {}),
        ("Data", {"source": "yahoo"}),
        ("Data", {"source": "files"}),
        ("Forecast", {}),
        ("Portfolio", {"tab": "Hedge"}),
        ("Stock", {}),
        ("Network", {"tab": "Coefficients"}),
        ("Spillovers", {"tab": "Through time"}),
        ("Paper replay", {"replay_lags": 1}),
        ("Simulation lab", {"replicates": 1}),
    ],
)
def test_every_control_has_help(visit, small_sample, name, parameters):
    app = visit(name, **SMALL, **parameters)
    kinds = ("button", "selectbox", "multiselect", "number_input", "slider", "select_slider", "toggle")
    controls = [
        each for kind in (*kinds, "date_input", "text_input", "button_group") for each in app.get(kind)
    ]
    assert controls
    assert [control.label for control in controls if not control.help] == []


@pytest.mark.parametrize("given", ["own", "market"])
def test_every_page_and_export_works_under_a_given(visit, small_sample, given, monkeypatch):
    offered = {}
    monkeypatch.setattr(display, "downloads", lambda files, *names, **options: offered.update(files))
    chosen = {**SMALL, "series": "volatility", "given": given, "memory": "1, 4", "baseline": "market"}
    chosen |= {"window": 40, "validation": 10, "test": 10}
    assert not visit("Overview", **chosen).error
    for name, tab in (("Forecast", "By stock"), ("Network", "Coefficients"), ("Spillovers", "One shock")):
        app = visit(name, **chosen, tab=tab)
        assert not app.error
        assert name == "Spillovers" or "given own history" in text(app.caption)
    assert pd.read_csv(io.StringIO(offered["coefficients.csv"]()))["lag"].max() == 4
    forecasts = pd.read_csv(io.StringIO(offered["forecasts.csv"]()))
    assert list(forecasts.loc[1, ["as_of", "date", "unit"]]) == ["2007-12-28", "2008-01-11", "log volatility"]
    assert "Ratio to own history" in offered["report.html"]()


def test_a_history_too_short_for_a_track_record_says_so_and_the_page_goes_on(visit):
    app = visit("Forecast", **SMALL, start="2007-10-01", window=40, validation=8, test=8)
    assert "walk-forward test with these settings needs 80 rows" in text(app.info)
    assert len(app.get("plotly_chart")) == 1
    assert "Over 8 test days" in text(app.markdown)
    assert "give numbers of rows" in text(visit("Forecast", **SMALL, memory="a week").error)


def test_the_data_page_exports_the_prices_in_use(visit, small_sample, monkeypatch):
    offered = {}
    monkeypatch.setattr(display, "downloads", offered.update)
    visit("Data", as_of="2007-06-29")
    exported = pd.read_csv(io.StringIO(offered["data.csv"]()), index_col="date")
    assert (exported.index[-1], exported.shape[1]) == ("2007-06-29", 10)
