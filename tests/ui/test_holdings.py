"""The holdings that every page can read."""

import pytest
from streamlit.testing.v1 import AppTest

from testbed.pages import text


def script(steps):
    import streamlit as st

    from varlp.ui.sections.sources import prices_or_stop
    from varlp.ui.shell import page
    from varlp.ui.state import holdings

    with page("Demo"):
        loaded = prices_or_stop()
        for name, *arguments in steps:
            getattr(holdings, name)(*arguments)
        st.session_state["tickers"] = holdings.tickers(loaded)
        st.session_state["held"] = holdings.current(loaded)


def after(*steps, **parameters):
    app = AppTest.from_function(script, args=(steps,), default_timeout=60)
    app.query_params.update(parameters)
    assert not app.run().exception
    return app


def test_weights_and_their_value_go_through_the_url():
    assert after().session_state["held"] is None
    link = after(("set_weights", {"KO": 0.00002, "AAPL": -0.3, "ZZFND": 1.2}, 50_000)).query_params
    assert link == {"holdings": "KO:0.00002,AAPL:-0.3,ZZFND:1.2", "worth": "50000.0"}
    state = after(**link).session_state
    assert state["held"].weights.to_dict() == pytest.approx({"KO": 0.00002, "AAPL": -0.3, "ZZFND": 1.2})
    assert (state["held"].value, state["tickers"]) == (50_000, ["AAPL", "KO"])


def test_a_brokers_file_and_its_answers_are_there_at_the_next_visit(use_browser):
    use_browser(1)
    unclear = after(("set_file", "mine.csv", b"KO,40\nAAPL,30\n"), holdings="GS:1")
    assert ("mine.csv" in text(unclear.error), unclear.session_state["tickers"]) == (True, [])
    after(("answer", "amounts", "percent"))
    assert after().session_state["held"].weights.to_dict() == pytest.approx({"KO": 0.4, "AAPL": 0.3})
    after(("clear",))
    assert after().session_state["held"] is None


def test_a_link_whose_file_is_gone_asks_for_it():
    assert "upload it again" in text(after(positions="0" * 32).error)
