"""One stock in the fitted network: who leads it, and the shocks that it sends and takes."""

from dataclasses import replace

import streamlit as st

from varlp.analysis.leads import Leads
from varlp.analysis.settings import Settings
from varlp.analysis.stock import network_with
from varlp.charts.stock import partners_chart
from varlp.findings.cautions import cautions
from varlp.findings.leads import on_evidence, on_stock_leads
from varlp.findings.stock import on_flows
from varlp.model.fit import Fit
from varlp.networks.spillovers.connectedness import connectedness
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, stock_links
from varlp.ui.shell import section
from varlp.ui.state import params
from varlp.ui.state.prices import Loaded
from varlp.ui.state.view import View, view_of


def verdict(loaded: Loaded, settings: Settings, stock: str) -> None:
    """Its leaders and followers, if any pass, with the evidence folded beneath."""
    display.heading("Leads")
    with section():
        view = view_of(loaded, settings)
        _, leads = _network_with(view, stock)
        st.markdown(for_markdown(on_stock_leads(leads, stock)))
        own = leads.found[leads.found[["source", "target"]].eq(stock).any(axis=1)]
        if len(own):
            networks.lead_table(own, "leads", view.panel.step)
        elif settings.series == "prices":
            display.offer_returns()
        display.fold("How leads were tested", lambda: _evidence(view, stock))
        display.fold("Shocks sent and taken", lambda: _flows(view, stock))


def _evidence(view: View, stock: str) -> None:
    _, leads = _network_with(view, stock)
    added = f" {stock} was not among those kept, so it was added to that model."
    st.markdown(for_markdown(" ".join(on_evidence(leads)) + added * (stock not in view.panel.sectors)))
    display.cautions(cautions(view.analysis))


def _flows(view: View, stock: str) -> None:
    fit, _ = _network_with(view, stock)
    horizon = params.SPILL_HORIZON.get()
    levels = view.panel.levels
    seed = view.analysis.settings.seed
    with section():
        spill = view.compute(
            "flows",
            lambda report: connectedness(
                fit, horizon, chance=True, levels=levels, seed=seed, progress=report
            ),
            horizon,
            None if stock in view.panel.sectors else stock,
        )
        st.markdown(for_markdown(on_flows(spill, stock, view.panel.step)))
        how = "These shares mostly reflect same-day correlation, and show no lead."
        stock_links.chart(partners_chart(spill, stock), how, list(spill.shares.index), f"flows_{stock}")


def _network_with(view: View, stock: str) -> tuple[Fit, Leads]:
    added = None if stock in view.panel.sectors else stock
    fit, leads = view.compute(
        "with", lambda progress: network_with(view.analysis, view.loaded.prices, stock, progress), added
    )
    return fit, replace(leads, fdr=view.fdr)
