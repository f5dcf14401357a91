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
    """Draw any of varlp's results, as the dashboard does.

    Parameters
    ----------
    result : object
        What one of varlp's functions returned, or a DataFrame or Series of numbers.
    stock : str, optional
        A series to highlight, or to show alone.
    view : str, optional
        Which of the result's figures to draw. An unknown name raises an error that lists them.
    sectors : mapping, optional
        Each series' sector, which sets its colour. By default the result's own, or a known ticker's.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import varlp
    >>> figure = varlp.plot(varlp.load_sample(), "AAPL")
    >>> figure.data[-1].name
    'AAPL'
    """
    from varlp.charts.results import figure_of

    return figure_of(result, stock, view, sectors)
