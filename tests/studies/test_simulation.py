import json
from dataclasses import replace

import numpy as np
import pytest

from varlp.model.estimators import LPVAR
from varlp.parallel import Workers
from varlp.studies import figures, simulation
from varlp.studies.journal import Journal
from varlp.studies.replicate import Outcome, Replicate
from varlp.studies.scenario import Scenario
from varlp.studies.simulation import TABLES, Simulation, simulate

SMALL = Scenario("hub", 6, 30)


def test_the_norms_are_the_papers():
    scores = Replicate(
        np.array([[3.0, 0.0], [4.0, 0.0]]), {"lp": np.array([[3.0, 1.0], [4.0, 0.0]])}
    ).scores()
    assert scores == {"lp": {"frobenius": 1, "l2": 1, "l1": 1}, "zero": {"frobenius": 5, "l2": 5, "l1": 7}}


def test_the_band_comes_close_to_table_1_and_beats_all_zeros():
    result = simulate(TABLES[1][0], 8)
    assert result.published.loc["lp", "frobenius"] == 2.08
    assert result.means.loc["lp", "frobenius"] == pytest.approx(2.08, rel=0.06)
    assert result.means.loc["lp", "frobenius"] < result.means.loc["zero", "frobenius"]


def test_all_zeros_beats_the_papers_scale_free_figure():
    result = simulate(TABLES[5][0], 2)
    assert result.means.loc["zero", "frobenius"] < 0.98 * result.published.loc["lp", "frobenius"]


def test_every_table_has_its_published_figures_and_other_scenarios_have_none():
    def published(scenario):
        return Simulation(scenario, 1, None, None, True).published

    assert all(len(published(scenario)) == 3 for rows in TABLES.values() for scenario in rows)
    assert published(TABLES[12][-1]).loc["ridge", "l1"] == 10.25
    assert published(SMALL) is None


def test_a_seed_gives_the_same_figures_on_any_number_of_threads(monkeypatch, tmp_path):
    one = simulate(SMALL, 5, workers=Workers(1))
    monkeypatch.setenv("VARLP_CACHE_DIR", str(tmp_path))
    assert simulate(SMALL, 5, workers=Workers(3)).means.equals(one.means)
    assert not simulate(SMALL, 5, seed=1).means.equals(one.means)


def test_an_interrupted_run_resumes_even_after_a_torn_write(monkeypatch, tmp_path):
    def stop(share, message):
        if share >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(SMALL, 8, progress=stop)
    finished = set(Journal(SMALL, 0).read())
    with Journal(SMALL, 0).path.open("a") as file:
        file.write('\n{"format": 1, "scen')
    run, score = [], simulation.score_replicate
    monkeypatch.setattr(simulation, "score_replicate", lambda *args: run.append(args[-1]) or score(*args))
    resumed = simulate(SMALL, 8)
    assert (len(finished), sorted(run)) == (4, sorted(set(range(8)) - finished))
    assert sorted(Journal(SMALL, 0).read()) == list(range(8))
    monkeypatch.setenv("VARLP_CACHE_DIR", str(tmp_path))
    assert resumed.means.equals(simulate(SMALL, 8).means)


def test_a_version_1_journal_opens(cache_dir):
    scenario = {
        "pattern": "hub",
        "dim": 6,
        "length": 30,
        "lags": 1,
        "norm": 0.5,
        "covariance": "diagonal",
        "rho": 0.5,
    }
    entry = {"format": 1, "scenario": scenario, "seed": 0, "replicate": 3, "scores": {"lp": {"l1": 1.5}}}
    (cache_dir / "simulations").mkdir()
    (cache_dir / "simulations" / "hub-3a410ef97a3aebd9.jsonl").write_text(json.dumps(entry))
    assert Journal(SMALL, 0).read() == {3: Outcome({"lp": {"l1": 1.5}}, 0)}


def test_a_run_goes_on_without_its_journal_and_says_so(cache_dir):
    (cache_dir / "simulations").touch()
    assert not simulate(SMALL, 2).saved


def test_fallbacks_are_counted_and_outlast_a_resume(monkeypatch):
    assert simulate(SMALL, 1).fallbacks == 0
    solve = LPVAR._solve
    monkeypatch.setattr(LPVAR, "_solve", lambda *problem: replace(solve(*problem), fallbacks=1))
    each = SMALL.length // 2 + 1  # a solve for each validation row, and the refit
    assert [simulate(SMALL, replicates).fallbacks for replicates in (3, 3, 2)] == [2 * each, 2 * each, each]
    result = figures.convergence("hub", 1)
    assert result.fallbacks == len(result.table)


def test_errors_fall_at_the_theorems_rate_until_every_sign_is_right():
    result = figures.convergence("band", 2)
    assert result.slope == pytest.approx(1, abs=0.25)
    assert list(result.table["exact"].iloc[[0, -1]]) == [0, 1]
