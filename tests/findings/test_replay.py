import pandas as pd

from testbed.processes import random_prices
from varlp.findings.replay import findings, on_ranking, table_14
from varlp.studies.replay import replay


def test_the_findings_say_what_does_not_reproduce(replay_steps):
    text = " ".join(findings(replay_steps[-1], as_published=True))
    for phrase in (
        "does not reproduce the published 11.88",
        "10.34, which beats the published 11.88",
        "no method beats it",
        "(published: 15.67 and 15.63)",
        "reconstruction",
        "same ten days",
    ):
        assert phrase in text
    table = table_14(replay_steps[-1], as_published=True).set_index(["Method", "Figures"])
    assert list(table.loc["Ridge", "published"]) == ["17.68 (2.49)", "15.63 (3.01)", "11.94"]


def test_other_prices_are_never_set_beside_the_published_figures():
    (result,) = replay(random_prices(), max_lag=1)
    assert "published" not in " ".join(findings(result, as_published=False))
    assert "published" not in set(table_14(result, as_published=False)["Figures"])


def test_first_places_go_to_the_least_error():
    errors = pd.DataFrame({"lp": [1, 1, 3], "ridge": [2, 2, 2], "no_change": [3, 3, 1]})
    assert on_ranking(errors) == "First places from 3 end dates: LP-VAR 2, Ridge 0, No change 1."
