"""The connectedness files, which the Spillovers page offers and ``varlp analyze --out`` writes."""

from collections.abc import Callable, Mapping

import pandas as pd

from varlp.analysis.pipeline import Analysis
from varlp.analysis.spillovers import SpilloverChoices, SpilloverModel
from varlp.findings.spillovers import band_table, pair_table, share_table
from varlp.networks.spillovers.connectedness import Connectedness, connectedness
from varlp.networks.spillovers.responses import Responses
from varlp.networks.spillovers.rolling import RollingConnectedness
from varlp.text import to_csv

Files = dict[str, Callable[[], str]]


def spillover_files(analysis: Analysis, path: RollingConnectedness) -> Files:
    """The connectedness of the analysis's latest fit, and the same model's ``path`` through time."""
    model = SpilloverModel.of(analysis, SpilloverChoices(rows="analysis"))
    fit = model.fit()
    files = connectedness_files(connectedness(fit), analysis.panel.sectors)
    return files | band_files(model.by_band(fit, model.periods)) | path_files(path)


def connectedness_files(spill: Connectedness, sectors: Mapping[str, str]) -> Files:
    return {
        "connectedness.csv": lambda: _indexed(spill.by_stock()),
        "connectedness_table.csv": lambda: _indexed(share_table(spill)),
        "connectedness_pairs.csv": lambda: to_csv(pair_table(spill)),
        "connectedness_sectors.csv": lambda: _indexed(spill.by_sector(sectors)),
        "connectedness_sector_pairs.csv": lambda: to_csv(pair_table(spill.between(sectors))),
    }


def band_files(bands: Mapping[str, Connectedness]) -> Files:
    by_stock = {name: band.by_stock() for name, band in bands.items()}
    return {
        "connectedness_bands.csv": lambda: _indexed(band_table(bands)),
        "connectedness_stock_bands.csv": lambda: _indexed(pd.concat(by_stock, names=["periods"])),
    }


def path_files(path: RollingConnectedness) -> Files:
    totals = pd.DataFrame({"total": path.total, "chance": path.chance, "series": path.net.count(axis=1)})
    return {
        "connectedness_through_time.csv": lambda: _indexed(totals.rename_axis("date")),
        "connectedness_net_through_time.csv": lambda: _indexed(path.net.rename_axis("date")),
    }


def response_files(responses: Responses) -> Files:
    sides = {"response": responses, "lower": responses.lower, "upper": responses.upper}
    table = pd.DataFrame({name: side.unstack() for name, side in sides.items() if side is not None})
    table.insert(0, "shock", responses.stock)
    return {"responses.csv": lambda: _indexed(table.rename_axis(["stock", "step"]))}


def _indexed(table: pd.DataFrame) -> str:
    return to_csv(table.reset_index(allow_duplicates=True))
