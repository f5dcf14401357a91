"""Walk-forward tests of the loaded data, run once and remembered."""

from dataclasses import replace

from varlp.analysis.backtest import Backtest, backtest
from varlp.analysis.settings import Settings
from varlp.ui.state import jobs
from varlp.ui.state.prices import Loaded


def track_record(loaded: Loaded, settings: Settings, horizon: int = 1) -> Backtest:
    """The test, with its progress and a Stop button on the page."""
    usual = Settings()
    used = replace(
        settings, test=None, threshold=usual.threshold, fdr=usual.fdr, given=settings.given or "own"
    )
    key = (f"track_record_{used.series}", loaded.key, used, horizon)
    return jobs.compute(key, lambda progress: backtest(loaded.prices, used, horizon, progress=progress))
