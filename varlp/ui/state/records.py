"""Walk-forward tests of the loaded data, run once and remembered."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from varlp.analysis.backtest import Backtest, backtest
from varlp.analysis.settings import Settings
from varlp.progress import Progress, silent
from varlp.ui.state import jobs
from varlp.ui.state.prices import Loaded


def track_record(loaded: Loaded, settings: Settings, horizon: int = 1) -> Backtest:
    """The test, with its progress and a Stop button on the page."""
    return jobs.compute(*_job(loaded, settings, horizon))


def unattended_record(loaded: Loaded, settings: Settings, horizon: int) -> Backtest:
    """The same for a download, which is made outside any run of the page."""
    return jobs.MEMORY.compute(*_job(loaded, settings, horizon), silent)


def _job(
    loaded: Loaded, settings: Settings, horizon: int
) -> tuple[tuple[Hashable, ...], Callable[[Progress], Backtest]]:
    usual = Settings()
    used = replace(
        settings, test=None, threshold=usual.threshold, fdr=usual.fdr, given=settings.given or "own"
    )
    key = (f"track_record_{used.series}", loaded.key, used, horizon)
    return key, lambda progress: backtest(loaded.prices, used, horizon, progress=progress)
