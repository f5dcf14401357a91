import pytest
from streamlit.testing.v1 import AppTest

from varlp.progress import Pace


def job(reports):
    import streamlit as st

    from varlp.progress import Pace
    from varlp.ui.state.jobs import compute

    def work(progress):
        st.session_state["starts"] = st.session_state.get("starts", 0) + 1
        for Pace.elapsed, share in [(0, 0.0), *reports]:
            progress(share, "Working")
        return "the result"

    st.text(compute(("job",), work))


@pytest.fixture
def run(forgetful, monkeypatch):
    """Run a job that makes these reports of (seconds, share)."""
    monkeypatch.setattr(Pace, "elapsed", 0)
    return lambda *reports: AppTest.from_function(job, args=(reports,), default_timeout=60).run()


@pytest.mark.parametrize(("report", "length"), [((20, 0.01), "about 33 minutes"), ((301, 0), "a long time")])
def test_very_long_work_waits_until_it_is_asked_for(run, report, length):
    app = run(report)
    for _ in range(2):
        assert length in app.info[0].value
        assert (list(app.text), app.session_state["starts"]) == ([], 1)
        app.run()
    assert app.button[0].click().run().text[0].value == "the result"
    assert not app.info


@pytest.mark.parametrize(
    "reports",
    [
        pytest.param([(5, 0.001), (20, 0.5)], id="a slow start"),
        pytest.param([(60, 0), (61, 0.5)], id="a long first task"),
        pytest.param([(20, 0.5), (900, 0.6)], id="work well under way"),
    ],
)
def test_other_work_runs_to_its_end(run, reports):
    assert run(*reports).text[0].value == "the result"
