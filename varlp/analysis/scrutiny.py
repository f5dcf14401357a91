"""An analysis's edges put to harder tests: given own history, given the market, and in a later window."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from varlp.analysis.pipeline import Analysis
from varlp.forecasting.grids import noise_penalty
from varlp.model.estimators import LPVAR
from varlp.networks.granger.evidence import calibrate
from varlp.networks.granger.network import Network, whole_network
from varlp.networks.granger.stability import Persistence, persistence
from varlp.progress import Progress, portions, silent


@dataclass(frozen=True, eq=False)
class Scrutiny:
    """The latest window's network given ``"own"`` and ``"market"``, and what became of an earlier one."""

    networks: Mapping[str, Network]
    penalty: float
    persistence: Persistence


def scrutinize(analysis: Analysis, progress: Progress = silent) -> Scrutiny:
    """All three use the analysis's LP if it has a ``given``; else one lag, at about the size of the noise.

    So they do where the market left no use for edges: a penalty chosen there would hide own history's too.
    """
    panel, seed, chosen = analysis.panel, analysis.settings.seed, analysis.tunings["lp"].estimator
    own, window = chosen, panel.window_before(len(panel.frame))
    if analysis.given == "nothing" or (analysis.given == "market" and analysis.network.keep().edges.empty):
        own = LPVAR(1, noise_penalty(*window.shape), memory=panel.memory)
    own, reports = replace(own, given="own"), iter(portions(progress, [1, 1, 1]))
    networks = {}
    for given in ("own", "market"):
        if replace(own, given=given) == chosen:
            networks[given] = analysis.network
        else:
            fit = replace(own, given=given).fit(window)
            networks[given] = whole_network(fit, calibrate(fit, panel.levels, seed, progress=next(reports)))
    lasting = persistence(own, panel.frame, len(window), panel.levels, seed, next(reports))
    return Scrutiny(networks, own.penalty, lasting)
