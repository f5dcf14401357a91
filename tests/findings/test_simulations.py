from dataclasses import replace

import pandas as pd
import pytest

from varlp.findings.simulations import error_table, findings
from varlp.studies.replicate import NORMS
from varlp.studies.simulation import TABLES, Simulation

BAND = TABLES[1][0]  # the published Frobenius error of its LP is 2.08


def simulated(lp, lasso=2.0, ridge=2.0, zero=2.5):
    errors = pd.Series({"lp": lp, "lasso": lasso, "ridge": ridge, "zero": zero})
    means = pd.DataFrame(dict.fromkeys(NORMS, errors))
    return Simulation(BAND, 10, means, means / 10, saved=True)


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ([1.5], "25% below"),
        ([2.2], "10% above"),
        ([2.005], "within 1% of"),
        ([1.5, 1.9], "5% to 25% below"),
        ([1.5, 2.0], "up to 25% below"),
        ([2.2, 3.0], "10% to 50% above"),
        ([1.9, 2.2], "from 5% below to 10% above"),
    ],
)
def test_a_larger_error_is_above_and_a_smaller_one_below(errors, words):
    assert f", {words} the lasso's" in findings([simulated(lp) for lp in errors])[0]


def test_each_gap_is_from_the_method_that_it_names():
    assert findings([simulated(1.0, lasso=0.5, ridge=4.0, zero=2.5)])[:2] == [
        "The LP-VAR's Frobenius error is 60% below that of estimating every entry as zero, "
        "100% above the lasso's, and 75% below ridge's.",
        "It is 52% below the published figure.",
    ]


@pytest.mark.parametrize(("zero", "said"), [(1.9, True), (2.2, False)])
def test_no_win_is_claimed_where_all_zeros_beats_the_paper(zero, said):
    assert ("no win" in " ".join(findings([simulated(1.8, zero=zero)]))) == said


def test_fallbacks_and_a_lost_journal_are_mentioned_only_if_they_happened():
    run = simulated(2.0)
    *usual, fallbacks, journal = findings([replace(run, fallbacks=2), replace(run, fallbacks=3, saved=False)])
    assert usual == findings([run, run])
    assert "SciPy did 5 solves" in fallbacks
    assert "could not be saved" in journal


def test_the_table_labels_the_published_figures():
    table = error_table([simulated(2.0)]).set_index("Figures")
    assert list(table.loc["published", "L1"]) == ["0.58 (0.039)", "1.54 (0.161)", "2.47 (0.103)"]
    assert table.loc["ours", "L1"].iloc[0] == "2.00 (0.200)"
