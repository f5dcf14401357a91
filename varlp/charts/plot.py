"""``varlp.plot``. Plotly is loaded by the first call, and not by importing the name."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import plotly.graph_objects as go


def plot(
    result: object,
    stock: Hashable | None = None,
    *,
    view: str | None = None,
    sectors: Mapping[str, str] | None = None,
) -> "go.Figure":
    """The Plotly figure that the dashboard draws for any result.

    ``stock`` picks one series out, ``view`` picks among a result's figures, and ``sectors`` colours them.
    """
    from varlp.charts.results import figure_of

    return figure_of(result, stock, view, sectors)
