"""The analysis that a user's settings describe, run once and remembered."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

from varlp.analysis.panel import Panel
from varlp.analysis.pipeline import Analysis, analyze
from varlp.analysis.settings import Settings
from varlp.exports.files import export_files
from varlp.networks.granger.network import Network
from varlp.progress import Progress
from varlp.ui.state import params
from varlp.ui.state.jobs import compute
from varlp.ui.state.prices import Loaded

Result = TypeVar("Result")


@dataclass(frozen=True)
class View:
    """An analysis as this user sees it."""

    analysis: Analysis
    key: Hashable
    loaded: Loaded

    @property
    def panel(self) -> Panel:
        return self.analysis.panel

    @property
    def fdr(self) -> float:
        return self.analysis.settings.fdr

    def thinned(self, network: Network | None = None) -> Network:
        """The analysis's network, or another, under the user's threshold and switch."""
        rate = self.fdr if params.ONLY_PASSING.get() else None
        return (network or self.analysis.network).keep(self.analysis.settings.threshold, rate)

    def files(self) -> dict[str, Callable[[], str]]:
        return export_files(self.analysis, self.thinned(), params.STEPS.get(), params.LEVEL.get())

    def compute(self, name: str, work: Callable[[Progress], Result], *choices: Hashable) -> Result:
        """Further work on this analysis, remembered with it."""
        return compute((name, self.key, *choices), work)


def view_of(loaded: Loaded, settings: Settings, job: str = "analysis") -> View:
    """Run the analysis unless it is remembered. A second one on the same page needs another ``job`` name."""
    key = (loaded.key, settings)
    analysis = compute((job, key), lambda progress: analyze(loaded.prices, settings, progress=progress))
    shown = replace(settings, threshold=params.THRESHOLD.get(), fdr=params.FDR.get())
    return View(replace(analysis, settings=shown), key, loaded)
