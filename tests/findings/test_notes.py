"""Notes summed up by kind."""

import pandas as pd

from varlp import load_sample
from varlp.data.notes import Note, days
from varlp.data.table import NotPrices
from varlp.findings.notes import is_abridged, summary, summary_by_action, without_commands


def test_a_few_notes_are_given_as_they_are_with_the_gravest_first():
    notes = [Note("info", "file", "Read."), Note("flagged", "jump", "A jumps.", "A")]
    assert summary(notes) == ["A jumps.", "Read."]
    assert not is_abridged(notes)


def test_the_samples_notes_fit_in_a_line_a_kind():
    groups = summary_by_action(load_sample().notes)
    assert [
        len(lines) for title, lines in groups.items() if title in ("Repaired (34)", "Worth knowing (7)")
    ] == [1, 1]
    assert len(" ".join(summary(load_sample().notes))) < 500


def test_long_lists_of_dates_shrink_to_their_ends():
    dates = pd.date_range("2024-01-01", periods=9)
    spells = ", ".join(f"from {date:%F} to {date:%F}" for date in dates)
    notes = [
        Note("repaired", "gap", f"A lacks {days(dates)}."),
        Note("info", "stale", f"A is flat {spells}."),
    ]
    assert summary(notes) == [
        "A lacks 9 dates between 2024-01-01 and 2024-01-09.",
        "A is flat in 9 spells between 2024-01-01 and 2024-01-09.",
    ]
    assert is_abridged(notes)


def test_each_cause_of_a_failed_download_keeps_its_line():
    causes = {f"X{number}": "too many requests" for number in range(20)} | {"NOPE": "it is unknown"}
    notes = [Note("dropped", "download", f"{name} was dropped: {why}.", name) for name, why in causes.items()]
    limited, unknown = summary(notes)
    assert limited.startswith("X0 was dropped: too many requests. Likewise X1, X2,")
    assert limited.endswith("X12 and 7 more.")
    assert unknown == "NOPE was dropped: it is unknown."


def test_the_dashboard_is_not_told_to_give_a_flag():
    note = Note("flagged", "volatilities", str(NotPrices("volatilities", "They leap")))
    assert "--series logs" in note.text
    assert str(*without_commands([note])) == "They leap: these look like volatilities, not prices."
