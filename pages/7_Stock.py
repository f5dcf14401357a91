"""One stock: whom it moves with, leads and follows, its volatility, and what it sends and takes."""

from varlp.ui.sections import stock as sections
from varlp.ui.sections.settings import settings_form
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.shell import page

with page("Stock", "All that the loaded data say of one stock."):
    loaded = prices_or_stop()
    settings = settings_form(loaded)
    stock = sections.pick(loaded)
    sections.links_section(loaded, stock)
