"""Generalised impulse responses (Pesaran and Shin, 1998) and connectedness (Diebold and Yilmaz, 2012).

Both rest on the covariance of a fit's residuals, never on its inverse, so they work with more stocks than
rows. They mostly reflect same-day correlation, and are not Granger edges.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import check_count
from varlp.model.dynamics import responses
from varlp.model.fit import Fit
from varlp.networks.scrambling import Scrambler
from varlp.parallel import LOCAL
from varlp.progress import Progress, silent

HORIZON = 10
_DRAWS = 10


@dataclass(frozen=True, eq=False)
class Connectedness:
    """``shares.loc[i, j]`` is the percentage of j's forecast error variance that comes from shocks to i."""

    shares: pd.DataFrame

    @property
    def total(self) -> float:
        """The percentage of forecast error variance that comes from other stocks, on average."""
        return float(self.by_stock()["from"].mean())

    def by_stock(self) -> pd.DataFrame:
        """What each stock sends ``to`` the others and takes ``from`` them, and the ``net`` of the two."""
        return _directional(self.shares).rename_axis("stock").sort_values("net", ascending=False)

    def by_sector(self, sectors: Mapping[str, str]) -> pd.DataFrame:
        """As ``by_stock``, counting only what crosses a sector's border, for each stock in the sector."""
        sizes = self.shares.index.map(sectors).value_counts()
        flows = self.shares.groupby(sectors).sum().T.groupby(sectors).sum().T
        return (
            _directional(flows).div(sizes, axis=0).rename_axis("sector").sort_values("net", ascending=False)
        )


def _directional(flows: pd.DataFrame) -> pd.DataFrame:
    own = np.diag(flows)
    sent, taken = flows.sum(axis=1) - own, flows.sum(axis=0) - own
    return pd.DataFrame({"to": sent, "from": taken, "net": sent - taken})


def impulse_responses(fit: Fit, stock: str, steps: int = HORIZON) -> pd.DataFrame:
    """Each series' move after a typical shock to ``stock``, from step 0, as a multiple of its own typical
    shock. At step 0 that is the correlation of the two."""
    shocks, deviations = _typical_shocks(fit)
    moves = responses(fit.coefficients, shocks[[fit.frame.columns.get_loc(stock)]], steps + 1)
    index = pd.RangeIndex(steps + 1, name="step")
    return pd.DataFrame(np.vstack(list(moves)) / deviations, index, fit.frame.columns)


def connectedness(fit: Fit, horizon: int = HORIZON) -> Connectedness:
    """The generalised decomposition of each series' ``horizon``-step forecast error, scaled to sum to 100."""
    check_count("horizon", horizon)
    shocks, _ = _typical_shocks(fit)
    squares = sum(moves**2 for moves in responses(fit.coefficients, shocks, horizon))
    squares = squares + np.diag(np.sum(squares, axis=0) == 0)  # a series that never moves keeps to itself
    return Connectedness(
        pd.DataFrame(100 * squares / squares.sum(axis=0), fit.frame.columns, fit.frame.columns)
    )


def chance_total(fit: Fit, horizon: int, levels: bool, progress: Progress = silent) -> float:
    """The total connectedness that the same model finds among copies of these series that are unrelated."""
    scrambler = Scrambler.of(fit, levels)

    def total(signs: Floats) -> float:
        return connectedness(fit.refit(scrambler.rebuild(signs)), horizon).total

    flips = scrambler.flips(_DRAWS, 0, together=False)
    return float(np.mean(list(LOCAL.map(total, flips, _DRAWS, progress, "Measuring what chance would show"))))


def _typical_shocks(fit: Fit) -> tuple[Floats, Floats]:
    """Row i is the expected noise when series i's is one standard deviation; and those deviations."""
    residuals = fit.residuals.to_numpy()
    covariance = residuals.T @ residuals / len(residuals)
    deviations = np.sqrt(covariance.diagonal())
    deviations = np.where(deviations > 0, deviations, 1.0)
    return covariance / deviations[:, None], deviations
