"""What all pages share: "as of", the Export menu, folds, and the sidebar."""

from datetime import date

import pytest
from streamlit.testing.v1 import AppTest

from testbed.pages import press, text, words_shown
from varlp.ui.sections.display import _last_day_of

YAHOO = {"source": "yahoo", "tickers": "AAPL JPM", "start": "2024-01-02", "end": "2024-03-01"}


def demonstration():
    import streamlit as st

    from varlp.errors import VarlpError
    from varlp.ui.sections import display, sources, yahoo
    from varlp.ui.shell import page, section

    with page("Demo"):
        loaded = sources.prices_or_stop()
        display.answer(
            [f"{' '.join(loaded.prices.frame.columns[:4])} to {loaded.prices.frame.index[-1].date()}"]
        )
        display.downloads({"errors.csv": str})
        display.fold("More", lambda: st.markdown("Hidden words"))
        display.downloads({"errors.csv": str, "x.csv": str}, labels={"x.csv": ("X", "Its help.")})
        yahoo.offer_tickers(st.query_params.get_all("want"))
        with section():
            if len(loaded.prices.frame) < 100:
                raise VarlpError("Too few rows.")
        st.text("The end")


def demo(**parameters):
    app = AppTest.from_function(demonstration, default_timeout=60)
    app.query_params.update(parameters)
    assert not app.run().exception
    return app


def test_a_page_has_one_export_menu_and_draws_a_fold_only_when_it_is_open():
    app = demo()
    (menu,) = app.get("popover")
    assert [button.proto.label for button in menu.get("download_button")] == ["Errors", "X"]
    assert "Hidden words" not in text(app.markdown)
    opened = demo(fold="More")
    assert "Hidden words" in text(opened.markdown)
    assert words_shown(opened)[-3:] == ["More", "The", "end"]


def test_as_of_sets_the_last_day_and_keeps_the_history(visit):
    app = visit("Data", top=3)
    app.selectbox(key="widget_as_of").set_value("March 2006 (2006-03-31)").run()
    assert app.query_params["as_of"] == "2006-03-31"
    assert "2003-01-02 to 2006-03-31" in text(app.markdown)
    assert len(app.selectbox(key="widget_as_of").options) == 60


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2020-3-16", date(2020, 3, 16)),
        ("16 March 2020", date(2020, 3, 16)),
        ("feb 2020", date(2020, 2, 29)),
        ("2020-04", date(2020, 4, 30)),
        (" 2019", date(2019, 12, 31)),
        *((unclear, None) for unclear in ("03/04/2020", "2020-02-30", "never 2020", "0001", "9999")),
    ],
)
def test_a_typed_date_is_read_or_refused(typed, meant):
    if meant:
        assert _last_day_of(typed) == meant
    else:
        with pytest.raises(ValueError, match=r"."):
            _last_day_of(typed)


def test_a_short_span_offers_its_end_with_the_history_before_it():
    app = demo(start="2007-03-01", end="2007-05-01")
    assert (text(app.info), text(app.text)) == ("Too few rows.", "The end")
    press(app, "Use the history up to 2007-05-01")
    assert dict(app.query_params) == {"as_of": "2007-05-01"}
    assert "to 2007-05-01" in text(app.markdown)
    assert not app.info


def test_a_day_before_the_data_offers_the_latest():
    app = demo(as_of="1999-01-01")
    press(app, "Go to the latest day")
    assert "to 2007-12-31" in text(app.markdown)


def test_a_download_takes_more_tickers_more_history_and_later_days(visit, yahoo):
    yahoo.fail("NOPE", "unknown")
    press(visit("Data", **YAHOO), "Download")
    app = demo(**YAHOO, want=["KO", "NOPE", "AAPL 01/17/2025 200 C"])
    press(app, "Download KO and NOPE")
    assert "AAPL JPM KO to 2024-03-01" in text(app.markdown)
    assert "NOPE was dropped" in text(app.caption)
    press(app, "Use the history up to 2024-03-01")
    assert (app.query_params["start"], len(app.info)) == ("2014-03-01", 0)
    press(app, "Bring it up to date")
    assert app.query_params["end"] == date.today().isoformat()
    assert "AAPL JPM KO to" in text(demo(**app.query_params).markdown)
    assert "Bring it up to date" not in [button.label for button in app.button]


def test_the_sidebar_shows_the_choice_in_force_and_only_settings_that_act(visit):
    app = visit("Data", stocks=["GS", "JPM"])
    assert "Only the 2 chosen stocks: GS and JPM" in text(app.sidebar.markdown)
    assert [box.label for box in app.sidebar.number_input] == ["Window", "Validation", "Test"]


def test_the_data_page_opens_with_what_looks_wrong(visit):
    lines = visit("Data", top=3, repair=False).main.markdown
    assert text(lines[:1]).startswith("91 stocks from")
    assert text(lines[1:2]).startswith("Something looks wrong in AAPL")
