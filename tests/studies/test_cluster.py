"""A real Dask scheduler and two worker processes, on loopback."""

import pytest

from testbed.local_dask import LocalDask
from testbed.processes import random_prices
from varlp import Settings, VarlpError, analyze, backtest
from varlp.parallel import Workers
from varlp.studies.journal import Journal
from varlp.studies.scenario import Scenario
from varlp.studies.simulation import simulate

WITHOUT_VARLP = (
    "import sys, runpy; sys.modules['varlp'] = None; runpy.run_module('dask', run_name='__main__')"
)


@pytest.fixture
def cluster():
    with LocalDask(workers=2) as dask:
        yield dask


def test_a_cluster_gives_the_local_figures_and_names_what_stops_it(cluster, monkeypatch, tmp_path):
    address, workers = cluster.address, cluster.workers
    scenario = Scenario("random", 20, 60)

    def kill_one_part_way(share, message):
        if share >= 0.25:
            workers[0].kill()

    remote = simulate(scenario, 40, workers=Workers(scheduler=address), progress=kill_one_part_way)
    assert workers[0].wait(10) != 0
    monkeypatch.setenv("VARLP_CACHE_DIR", str(tmp_path))
    assert remote.means.equals(simulate(scenario, 40).means)

    settings = Settings(lags=1, window=50, validation=8, test=8)
    on_cluster = analyze(random_prices(), settings, scheduler=address)
    assert on_cluster.test_error == analyze(random_prices(), settings).test_error
    walked = backtest(random_prices(rows=100), settings, 2, scheduler=address)
    assert walked.errors.equals(backtest(random_prices(rows=100), settings, 2).errors)

    with pytest.raises(VarlpError, match="not stationary"):
        simulate(Scenario(norm=1.2), 2, workers=Workers(scheduler=address))

    def kill_the_last(share, message):
        if share > 0:
            workers[1].kill()
            monkeypatch.setattr("varlp.cluster.SILENCE_SECONDS", 1.5)

    with pytest.raises(VarlpError, match="no workers"):
        simulate(scenario, 400, seed=1, workers=Workers(scheduler=address), progress=kill_the_last)
    assert 0 < len(Journal(scenario, 1).read()) < 400

    monkeypatch.setattr("varlp.cluster.SILENCE_SECONDS", 90)
    cluster.start_worker(launch=("-c", WITHOUT_VARLP))
    with pytest.raises(VarlpError, match="worker cannot run varlp"):
        simulate(scenario, 400, seed=1, workers=Workers(scheduler=address))


def test_a_malformed_address_names_the_fix():
    with pytest.raises(VarlpError, match="dask scheduler"):
        simulate(Scenario(), 1, workers=Workers(scheduler="nonsense://127.0.0.1"))
