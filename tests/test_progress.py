import pytest

from varlp.commands.output import progress_bar
from varlp.progress import Pace, duration


def after(*reports):
    """A pace that has seen these reports of (seconds, share, message)."""
    now = 0
    pace = Pace(lambda: now)
    for now, share, message in reports:  # noqa: B007  (the clock reads it)
        pace.note(share, message)
    return pace


@pytest.mark.parametrize(
    ("reports", "left"),
    [
        pytest.param([(0, 0, "a"), (10, 0.25, "a")], 30, id="steady"),
        pytest.param([(0, 0, "a"), (1, 0.25, "a")], None, id="too early"),
        pytest.param([(0, 0, "a"), (60, 0, "a")], None, id="nothing done"),
        pytest.param([(0, 0, "a"), (9, 0, "a"), (10, 0.25, "a")], 30, id="a slow first task counts"),
        pytest.param([(0, 0, "compiling"), (50, 0, "a"), (60, 0.25, "a")], 30, id="compiling does not"),
        pytest.param([(0, 0.5, "a"), (10, 0.75, "b")], 10, id="joined or resumed half way"),
        pytest.param([(0, 0.5, "a"), (50, 0, "a"), (60, 0.25, "a")], 30, id="taken over and begun again"),
        pytest.param([(0, 0, "a"), (10, 0.25, "a"), (20, 0.25, "b")], 60, id="stalled"),
    ],
)
def test_the_time_left_follows_the_rate_so_far(reports, left):
    assert after(*reports).left == left


@pytest.mark.parametrize(
    ("reports", "told"),
    [
        pytest.param([(6, 0.2), (12, 0.4)], "a · 40% done · about 20 seconds left", id="steady"),
        pytest.param([(2, 0.2), (4, 0.4)], "a · 40% done", id="too early"),
        pytest.param([(6, 0.45), (12, 0.55)], "a · 55% done", id="slowing"),
        pytest.param([(6, 0.05), (12, 0.4)], "a · 40% done", id="quickening"),
        pytest.param([(12, 0.4)], "a · 40% done", id="one leap"),
        pytest.param([(12, 0)], "a", id="nothing done"),
    ],
)
def test_the_time_left_is_told_only_while_the_rate_is_steady(reports, told):
    assert str(after((0, 0, "a"), *((*report, "a") for report in reports))) == told


def test_waits_are_worded_roundly():
    words = ["5 seconds", "25 seconds", "80 seconds", "2 minutes", "45 minutes", "3 hours"]
    assert [duration(seconds) for seconds in (0, 26, 77, 90, 2690, 10_000)] == words


def test_the_terminal_shows_the_time_left(monkeypatch, capsys):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(Pace, "elapsed", 0.0)
    with progress_bar() as progress:
        for Pace.elapsed, share in ((0.0, 0.0), (5.0, 0.125), (10.0, 0.25)):
            progress(share, "Fitting")
    assert "Fitting · 25% done · about 30 seconds left" in capsys.readouterr().err
