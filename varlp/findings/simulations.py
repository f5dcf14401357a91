"""Simulations beside the published figures, as a table and in plain sentences."""

import math
from collections.abc import Sequence

import pandas as pd

from varlp.findings.fits import on_fallbacks
from varlp.forecasting.methods import name_of
from varlp.studies.replicate import NORMS
from varlp.studies.simulation import Simulation

NORM_NAMES = dict(zip(NORMS, ("Frobenius", "L2", "L1"), strict=True))
SETTING = "Series, rows, lags"


def error_table(simulations: Sequence[Simulation]) -> pd.DataFrame:
    """Means with standard deviations, by scenario and method: ours, and then any published ones."""
    rows = []
    for run in simulations:
        ours = run.means.join(run.deviations.add_suffix("_sd"))
        setting = f"{run.scenario.dim}, {run.scenario.length}, {run.scenario.lags}"
        for method in ours.index:
            for source, table in (("ours", ours), ("published", run.published)):
                if table is not None and method in table.index:
                    errors = {
                        name: _figure(*table.loc[method, [norm, f"{norm}_sd"]])
                        for norm, name in NORM_NAMES.items()
                    }
                    rows.append({SETTING: setting, "Method": name_of(method), "Figures": source} | errors)
    return pd.DataFrame(rows)


def memory_table(megabytes: pd.DataFrame) -> pd.DataFrame:
    """Table 13, with the lag orders across."""
    return megabytes.map("{:.1f}".format).T.rename(columns=str).rename_axis("Lag order").reset_index()


def _figure(mean: float, deviation: float) -> str:
    return f"{mean:.2f}" if math.isnan(deviation) else f"{mean:.2f} ({deviation:.3f})"


def findings(simulations: Sequence[Simulation]) -> list[str]:
    """What the Frobenius errors show, over all the scenarios."""
    ours = pd.DataFrame([run.means["frobenius"] for run in simulations]).reset_index(drop=True)
    sentences = [
        f"The LP-VAR's Frobenius error is {_gap(ours['lp'] / ours['zero'])} that of estimating every entry "
        f"as zero, {_gap(ours['lp'] / ours['lasso'])} the lasso's, and "
        f"{_gap(ours['lp'] / ours['ridge'])} ridge's."
    ]
    published = [run.published["frobenius"] for run in simulations if run.published is not None]
    if len(published) == len(simulations):
        theirs = pd.DataFrame(published).reset_index(drop=True)
        sentences.append(f"It is {_gap(ours['lp'] / theirs['lp'])} the published figure.")
        if (ours["zero"] < 0.98 * theirs["lp"]).any():
            sentences.append(
                "Even the all-zero estimate beats a published LP figure here, so the paper's matrices or its "
                "penalties must differ from ours, and a lower error is no win."
            )
        if (ours["lasso"] < 0.9 * theirs["lasso"]).any():
            sentences.append(
                f"Our tuned lasso's error is {_gap(ours['lasso'] / theirs['lasso'])} the published one, and "
                f"ridge's {_gap(ours['ridge'] / theirs['ridge'])} it: the paper's baselines "
                "look under-penalised."
            )
    if fallbacks := sum(run.fallbacks for run in simulations):
        sentences.append(on_fallbacks(fallbacks))
    if not all(run.saved for run in simulations):
        sentences.append(
            "Replicates could not be saved for resuming; set VARLP_CACHE_DIR to a writable folder."
        )
    return sentences


def _gap(ratios: pd.Series) -> str:
    """Ratios in words, such as "2% to 8% below"."""
    low, high = (round(100 * (ratio - 1)) for ratio in (ratios.min(), ratios.max()))
    if low == high == 0:
        return "within 1% of"
    if low < 0 < high:
        return f"from {-low}% below to {high}% above"
    near, far = sorted((abs(low), abs(high)))
    start = "" if near == far else f"{near}% to " if near else "up to "
    return f"{start}{far}% {'above' if high > 0 else 'below'}"
