"""The replay beside the published figures, as a table and in plain sentences."""

import pandas as pd

from varlp.findings.fits import on_fallbacks
from varlp.forecasting.methods import name_of
from varlp.studies import published
from varlp.studies.replay import Replay

PROTOCOL = "The paper tunes on the same ten days that it scores, which flatters every method but “no change”."
RECONSTRUCTION = (
    "The paper names neither its 91 stocks nor its scaling. Our list is a reconstruction, from the S&P 100 "
    "of January 2015, so the cause of any gap is not known for certain."
)
FIGURES = {"published": "published", "standardized": "ours, standardized", "paper": "ours, as printed"}
_CLOSE = 0.1  # the relative gap within which our figure counts as reproducing the published one
_HOW = {"paper": "With equation 3.1 as printed", "standardized": "With each window standardized"}


def with_published(result: Replay, as_published: bool) -> pd.DataFrame:
    """``result.table()``, preceded by the published rows if the replay used the paper's prices."""
    ours = result.table()
    if not as_published:
        return ours
    theirs = published.equity_table().assign(convention="published")
    return pd.concat([theirs[theirs["lags"] <= ours["lags"].max()], ours], ignore_index=True)


def table_14(result: Replay, as_published: bool) -> pd.DataFrame:
    """Means with standard deviations, by method and source, with the lag orders across."""
    lines = with_published(result, as_published)
    final = result.final_day.set_index(["method", "convention"])["error"].to_dict()
    final |= {(method, "published"): error for method, error in published.FINAL_DAY.items()}
    rows = []
    for method in lines["method"].unique():
        for source, cells in lines[lines["method"] == method].groupby("convention", sort=False):
            figures = {f"Lag {cell.lags}": f"{cell.mean:.2f} ({cell.sd:.2f})" for cell in cells.itertuples()}
            figures["Final day"] = f"{final[method, source]:.2f}"
            rows.append({"Method": name_of(method), "Figures": FIGURES[source], **figures})
    plain = result.no_change
    every_lag = {f"Lag {lags}": f"{plain['mean']:.2f} ({plain['sd']:.2f})" for lags in lines["lags"].unique()}
    every_lag["Final day"] = f"{plain['final_day']:.2f}"
    rows.append({"Method": "No change", "Figures": "ours", **every_lag})
    return pd.DataFrame(rows)


def findings(result: Replay, as_published: bool) -> list[str]:
    """What reproduces and what does not."""
    best = result.table().groupby(["convention", "method"], sort=False)["mean"].min()
    theirs = with_published(result, True).query("convention == 'published'").groupby("method")["mean"].min()
    sentences = []
    for convention in best.index.unique("convention"):
        ours = best[convention]
        text = f"{_HOW[convention]}, the LP-VAR's least error is {ours['lp']:.2f}"
        if as_published:
            gap = ours["lp"] / theirs["lp"] - 1
            verdict = (
                "close to" if abs(gap) <= _CLOSE else "which beats" if gap < 0 else "which does not reproduce"
            )
            text += f", {verdict} the published {theirs['lp']:.2f}"
        text += f". Lasso reaches {ours['lasso']:.2f} and ridge {ours['ridge']:.2f}"
        if as_published:
            text += f" (published: {theirs['lasso']:.2f} and {theirs['ridge']:.2f})"
        sentences.append(f"{text}, so {name_of(ours.idxmin())} ranks first.")
    plain = result.no_change["mean"]
    beaten = int((best < plain).sum())
    outcome = f"{beaten} of these {len(best)} figures are lower" if beaten else "no method beats it"
    sentences.append(f"“No change” scores {plain:.2f} with nothing to tune, and {outcome}.")
    if at_end := sum(row.tuning.grid_end is not None for row in result.rows):
        sentences.append(f"In {at_end} of our cells the best penalty is at an end of its grid.")
    if result.fallbacks:
        sentences.append(on_fallbacks(result.fallbacks))
    return [*sentences, PROTOCOL, *([RECONSTRUCTION] if as_published else [])]


def on_ranking(errors: pd.DataFrame) -> str:
    """How often each method comes first among the end dates of ``across_end_dates``."""
    wins = errors.idxmin(axis=1).value_counts()
    tally = ", ".join(f"{name_of(method)} {wins.get(method, 0)}" for method in errors.columns)
    return f"First places from {len(errors)} end dates: {tally}."
