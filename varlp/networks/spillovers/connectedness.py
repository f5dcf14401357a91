"""Connectedness (Diebold and Yilmaz, 2009 and 2012): whose shocks each series' forecast errors come from.

It mostly reflects same-day correlation, and is no Granger edge.
"""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from varlp.arrays import Floats
from varlp.errors import VarlpError, check_choice, check_count
from varlp.model.fit import Fit
from varlp.networks.spillovers.bands import band_ends, frequency_bands, resolving_horizon
from varlp.networks.spillovers.null_model import IndependentCopies
from varlp.networks.spillovers.shocks import SHOCKS, ShockModel, check_fit, check_steps, shares_or_nan
from varlp.notebook import summary
from varlp.parallel import LOCAL
from varlp.progress import Progress, or_silent, silent
from varlp.text import first_few

HORIZON = 10
_CHANCE_SERIES = 500  # series simulated in all: the fewer in a copy, the more copies a steady mean needs
_MOST_COPIES = 40


@dataclass(frozen=True, eq=False, repr=False)
class Connectedness:
    """A forecast error variance decomposition, and the spillovers that it implies.

    Attributes
    ----------
    shares : DataFrame
        ``shares.loc[i, j]`` is the percentage of j's forecast error variance that comes from shocks to i.
    total : float
        The percentage that comes from other series, on average.
    chance : float or None
        The total that unrelated series would show, if it was asked for.
    left_out : tuple of str
        The series that have no shocks, being constant or fitted exactly. They are in no figure.
    """

    shares: pd.DataFrame
    horizon: int = HORIZON
    shocks: str = "generalized"
    chance: float | None = None
    left_out: tuple[Hashable, ...] = ()
    _model: ShockModel | None = None

    @property
    def total(self) -> float:
        """The percentage of forecast error variance that comes from other series, on average."""
        return float(directional(self.shares.to_numpy())[1].mean())

    @property
    def pairwise(self) -> pd.DataFrame:
        """``[i, j]`` is what i sends to j less what it takes from j. Row i sums to i's net."""
        return self.shares - self.shares.T

    def by_stock(self) -> pd.DataFrame:
        """What each series sends ``to`` the others and takes ``from`` them, the largest ``net`` first."""
        sent, taken = directional(self.shares.to_numpy())
        table = pd.DataFrame({"to": sent, "from": taken, "net": sent - taken}, self.shares.index)
        return table.rename_axis("stock").sort_values("net", ascending=False, kind="stable")

    def by_sector(self, sectors: Mapping[str, str]) -> pd.DataFrame:
        """As ``by_stock``, counting only flows between sectors. A sector's net is the sum of its stocks'."""
        return self.between(sectors).by_stock().rename_axis("sector")

    def between(self, sectors: Mapping[str, str]) -> "Connectedness":
        """The shares summed within each sector. A series with no sector is in "Other"."""
        if not isinstance(sectors, Mapping | pd.Series):
            raise VarlpError(
                f"The sectors are a {type(sectors).__name__}; give a dict, as prices.sectors is."
            )
        of = pd.Series([sectors.get(name) or None for name in self.shares.index], self.shares.index)
        of = of.fillna("Other").to_numpy()
        return Connectedness(self.shares.groupby(of).sum().T.groupby(of).sum().T, self.horizon, self.shocks)

    def by_band(self, periods: Iterable[float]) -> dict[str, "Connectedness"]:
        """The part of each share that lies in each band: ``[5, 22]`` gives "2 to 5", "5 to 22" and "over 22".

        ``periods`` are in rows. The bands' shares add up to ``shares``, and their totals to ``total``.
        A horizon shorter than the longest period gives rough bands, with a warning. Studies use 100.
        """
        if self._model is None:
            raise VarlpError("This is a part already; split the whole result of connectedness() into bands.")
        ends = band_ends(periods)
        bands = frequency_bands(ends, self.horizon)
        if self.horizon < ends[-1]:
            warnings.warn(
                f"A horizon of {self.horizon} sees no period as long as {ends[-1]:g} rows, so the bands are "
                f"rough; split connectedness(fit, horizon={resolving_horizon(ends)}) instead.",
                stacklevel=2,
            )
        names = self.shares.index
        kept = self._model.has_shocks
        parts = self._model.shares_by_band(self.horizon, np.array(list(bands.values())))[:, kept][:, :, kept]
        return {
            band: Connectedness(pd.DataFrame(part, names, names), self.horizon, self.shocks)
            for band, part in zip(bands, parts, strict=True)
        }

    def _repr_html_(self) -> str:
        table = self.by_stock()
        both_ends = table if len(table) <= 10 else pd.concat([table.head(5), table.tail(5)])
        return summary(self, {"The largest senders and takers, in points of variance": both_ends})

    def __repr__(self) -> str:
        chance = "" if self.chance is None else f", {self.chance:.1f}% if unrelated"
        return (
            f"<Connectedness of {len(self.shares)} series: total {self.total:.2f}%{chance}; "
            f"{self.shocks} shocks, horizon {self.horizon}>"
        )


def connectedness(
    fit: Fit,
    horizon: int = HORIZON,
    shocks: str = "generalized",
    *,
    chance: bool = False,
    levels: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
) -> Connectedness:
    """Split each series' ``horizon``-step forecast error variance among the shocks to all the series.

    This is the spillover table of Diebold and Yilmaz (2009, 2012). A series that is constant, or is fitted
    exactly, has no shocks: it is left out, with a warning.

    Parameters
    ----------
    fit : Fit
        A fitted VAR. ``LPVAR(lags, 0.0)`` is least squares, as in the published studies.
    horizon : int
        How many rows each shock is followed for.
    shocks : {"generalized", "cholesky"}
        Cholesky shocks depend on the order of the fit's columns, and need more rows than series.
    chance : bool
        Whether also to refit the model to simulated unrelated series, whose total is sampling error alone.
    levels : bool
        For ``chance``: set it if the series are price levels, so that they are simulated as random walks.
    seed : int
        The seed of those simulations.
    progress : callable, optional
        Called with the share of the work done and a message.

    Returns
    -------
    Connectedness
        With ``shares``, ``total``, ``chance``, ``pairwise``, ``by_stock``, ``by_sector`` and ``by_band``.

    Examples
    --------
    >>> import varlp
    >>> returns = varlp.series(varlp.load_sample(), "returns")[["GS", "JPM", "XOM"]].tail(250)
    >>> spill = varlp.connectedness(varlp.LPVAR(1, 0.05).fit(returns))
    >>> round(spill.total), list(spill.by_stock())
    (44, ['to', 'from', 'net'])
    """
    check_fit(fit)
    check_choices(horizon, shocks, seed)
    model = ShockModel.of(fit, shocks)
    names = fit.frame.columns
    kept = model.has_shocks
    shares = pd.DataFrame(model.shares(horizon), names, names).loc[kept, kept]
    total = chance_total(fit, horizon, shocks, levels, seed, or_silent(progress)) if chance else None
    result = Connectedness(shares, horizon, shocks, total, tuple(names[~kept]), model)
    for text in on_left_out(result):
        warnings.warn(text, stacklevel=2)
    return result


def on_left_out(spill: Connectedness) -> list[str]:
    """The warning about series with no shocks, if there are any."""
    names = first_few(spill.left_out, 10)
    return [f"Left out of connectedness, for being constant or fitted exactly: {names}."] if names else []


def check_choices(horizon: int, shocks: str, seed: int) -> None:
    check_steps("horizon", horizon)
    check_choice("The kind of shocks", shocks, SHOCKS)
    check_count("seed", seed, 0)


def directional(shares: Floats) -> tuple[Floats, Floats]:
    """What each series sends to the others, and takes from them, in shares [..., source, target].

    Both are NaN for a series that has NaN on the diagonal.
    """
    others = shares * ~np.eye(shares.shape[-1], dtype=bool)
    return others.sum(axis=-1), others.sum(axis=-2)


def chance_total(
    fit: Fit,
    horizon: int,
    shocks: str,
    levels: bool,
    seed: int,
    progress: Progress = silent,
    effort: float = 1.0,
) -> float:
    """The mean total that the same estimate finds among unrelated copies of the fit's series."""
    values = fit.frame.to_numpy()
    random = np.random.default_rng(seed)
    null = IndependentCopies.of_levels(values) if levels else IndependentCopies.of_stationary(values, random)
    copies = int(np.ceil(effort * min(_MOST_COPIES, _CHANCE_SERIES / values.shape[1])))

    def total(own: np.random.Generator) -> float:
        copy = null.draw(own)
        refit = fit.refit(copy - copy.mean(axis=0) + values.mean(axis=0))
        return float(pd.Series(directional(shares_or_nan(refit, horizon, shocks))[1]).mean())

    totals = LOCAL.map(total, random.spawn(copies), copies, progress, "Measuring unrelated series")
    return float(pd.Series(totals).mean())
