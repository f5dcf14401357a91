"""The sections of the Stock page. Each stands alone, so that data too short for one still serve the rest."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import streamlit as st

from varlp.analysis.stock import network_with, prospect, series_to_forecast
from varlp.charts.stock import partners_chart, prospect_chart
from varlp.errors import VarlpError
from varlp.findings import stock as findings
from varlp.findings.cautions import cautions
from varlp.findings.leads import on_evidence, on_stock_leads
from varlp.findings.same_day import links_in_use, on_partners
from varlp.model.fit import Fit
from varlp.networks.same_day.links import doubts
from varlp.networks.spillovers.connectedness import connectedness
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, same_day, stock_links
from varlp.ui.state import params
from varlp.ui.state.jobs import compute
from varlp.ui.state.prices import Loaded
from varlp.ui.state.view import View


def pick(loaded: Loaded) -> str:
    """The stock in focus, which all pages share, found by its ticker or its name."""
    data, asked = loaded.prices, params.STOCK.get()
    stocks = sorted(data.frame.columns)
    titles = {stock: " · ".join(filter(None, (stock, data.names.get(stock)))) for stock in stocks}
    stock = str(
        st.selectbox(
            "Ticker or name",
            stocks,
            format_func=titles.__getitem__,
            help="Type a part of either. Any that is loaded will do.",
            width=420,
            **params.STOCK.control(params.STOCK.one_of(stocks, stocks[0])),
        )
    )
    if asked not in (None, stock):
        st.warning(
            for_markdown(f"{asked} is not among the {data.words.columns} loaded; add it on the Data page.")
        )
    st.header(for_markdown(titles[stock]), anchor=False)
    st.caption(for_markdown(findings.about(data, stock)))
    return stock


@contextmanager
def section(title: str) -> Iterator[None]:
    """A heading, and under it the reason if what follows cannot be had."""
    display.heading(title)
    try:
        yield
    except VarlpError as error:
        st.info(for_markdown(error))


def closest(loaded: Loaded, stock: str) -> None:
    links = same_day.current_links(loaded)
    st.markdown(for_markdown(on_partners(links, stock)))
    if stock in links.nodes:
        same_day.closest_table(links, stock, 8)
        about = links_in_use(links, loaded.prices)
        st.caption(f"The weight is their same-day correlation, given all the rest. {about}")
        display.cautions(doubts(replace(links, left_out={})))


def outlook(loaded: Loaded, stock: str) -> None:
    series, level = series_to_forecast(loaded.prices, stock, params.SERIES_KIND.get()), params.LEVEL.get()
    found = compute(
        ("prospect", loaded.key, stock, series, level),
        lambda progress: prospect(loaded.prices, stock, series, level, progress),
    )
    st.markdown(for_markdown(findings.on_prospect(found)))
    display.chart(prospect_chart(found), findings.how_forecast(found))
    if record := findings.on_record(found):
        st.markdown(for_markdown(record))


def neighbours(view: View, stock: str) -> Fit:
    """Its leaders and followers. Gives the fit that they come from."""
    added = None if stock in view.panel.sectors else stock
    fit, leads = view.compute(
        "with", lambda progress: network_with(view.analysis, view.loaded.prices, stock, progress), added
    )
    leads = replace(leads, fdr=view.fdr)
    st.markdown(for_markdown(on_stock_leads(leads, stock)))
    networks.neighbour_tables(leads, stock)
    joined = f" {stock} was not kept, and is added to that model." * (added is not None)
    st.caption(for_markdown(on_evidence(leads)[0] + joined))
    display.cautions(cautions(view.analysis))
    return fit


def flows(view: View, fit: Fit, stock: str) -> None:
    horizon, levels, seed = params.SPILL_HORIZON.get(), view.panel.levels, view.analysis.settings.seed
    spill = view.compute(
        "flows",
        lambda progress: connectedness(
            fit, horizon, chance=True, levels=levels, seed=seed, progress=progress
        ),
        horizon,
        None if stock in view.panel.sectors else stock,
    )
    st.markdown(for_markdown(findings.on_flows(spill, stock, view.panel.step)))
    how = "By the same model. These shares mostly reflect same-day correlation, and show no lead."
    stock_links.chart(partners_chart(spill, stock), how, list(spill.shares.index), f"flows_{stock}")
