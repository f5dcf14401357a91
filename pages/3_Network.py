"""Who leads whom, and who moves with whom: the verdicts, the ring and the map, and the evidence beneath."""

import streamlit as st

from varlp.exports.same_day import link_files
from varlp.findings.leads import on_leads, on_stock_leads
from varlp.findings.same_day import on_links, on_partners
from varlp.text import for_markdown
from varlp.ui.sections import display, network_tabs, networks, same_day, stock_links
from varlp.ui.sections.pair_test import pair_section
from varlp.ui.sections.settings import settings_form
from varlp.ui.sections.sources import prices_or_stop
from varlp.ui.shell import page, section
from varlp.ui.state import params
from varlp.ui.state.view import view_of

with page("Network"):
    loaded = prices_or_stop()
    settings = settings_form(loaded)
    picked = params.STOCK.one_of(loaded.prices.frame.columns, None)
    top = st.container()
    ring, the_map = display.halves("Who leads whom", "Who moves with whom")

    # Short data may allow the map and not the fit, or the reverse. Each half then says why it is empty.
    view = links = focus = None
    with ring, section(essential=True):
        view = view_of(loaded, settings)
    with the_map, section():
        links = same_day.current_links(loaded)

    with top:
        headline, *details = on_leads(view.analysis.leads) if view else [""]
        display.answer([headline, " ".join(details), on_links(links) if links else ""])
        if view:
            focus = networks.controls(view)
        if picked:
            about = [on_stock_leads(view.analysis.leads, focus)] if view and focus else []
            st.markdown(for_markdown(" ".join([*about, on_partners(links, picked) if links else ""])))
            stock_links.links([picked], "All about {}")
    if view:
        with ring:
            networks.draw_leads(view, focus, clickable=True)
        display.downloads(view.files(), "all_edges.csv", "edges.csv", "network.graphml", "coefficients.csv")
    if links:
        with the_map:
            same_day.draw_map(loaded, links, picked, selects=True)
        display.downloads(link_files(links))

    pair_section(loaded, settings)
    display.heading("The map on another date")
    same_day.compare_section(loaded)

    display.heading("Details")
    network_tabs.draw(view, focus, lambda: same_day.links_section(links, picked))
