"""What the Stock page says of one stock."""

import pandas as pd

from varlp.data.frames import Dated
from varlp.data.notes import day
from varlp.networks.same_day.links import SameDayNetwork
from varlp.networks.spillovers.connectedness import Connectedness
from varlp.text import plural


def about(data: Dated, stock: str) -> str:
    """Its sector, and the dates that it covers."""
    dates = data.frame[stock].dropna().index
    span = f"{day(dates[0])} to {day(dates[-1])}" if len(dates) else f"No {data.words.values} on these dates"
    return " · ".join(filter(None, (data.sectors.get(stock), span)))


def partner_table(links: SameDayNetwork, stock: str) -> pd.DataFrame:
    """Its same-day links that pass, the strongest first, with names if any is known."""
    if stock not in links.nodes:
        return pd.DataFrame()
    closest = links.closest(stock)
    passing = closest[closest["q_value"] <= links.fdr].reset_index(drop=True)
    table = passing.assign(name=passing["stock"].map(links.names))[["stock", "name", "weight"]]
    return table if any(links.names.values()) else table.drop(columns="name")


def on_flows(spill: Connectedness, stock: str, step: str) -> str:
    """What it takes beside chance, what it sends, and where that puts it."""
    table = spill.by_stock()
    row, place = table.loc[stock], table.index.get_loc(stock) + 1
    chance = "" if spill.chance is None else f"; unrelated series would show about {spill.chance:.0f}%"
    return (
        f"Of the variance of {stock}'s forecast errors over {plural(spill.horizon, step)}, "
        f"{row['from']:.1f}% comes from shocks to others{chance}. It sends them {row['to']:.1f} points, so "
        f"its net is {row['net']:+.1f}. That ranks {place} of {len(table)} as a sender."
    )
