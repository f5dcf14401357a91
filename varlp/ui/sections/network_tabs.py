"""What lies beneath the Network page's answer: the evidence, and the tabs on the Granger network."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from varlp.charts.evidence import evidence_chart
from varlp.charts.matrices import coefficient_chart, heatmap
from varlp.charts.network import ring
from varlp.errors import VarlpError
from varlp.findings.cautions import cautions
from varlp.findings.fits import fit_table
from varlp.findings.leads import on_evidence, on_persistence
from varlp.findings.networks import DISCLAIMER
from varlp.model.dynamics import negative_eigenvalues
from varlp.model.fit import VARIANTS, Fit
from varlp.model.given import GIVEN
from varlp.networks.granger.exploring import hubs, sector_flows
from varlp.text import for_markdown
from varlp.ui.sections import display, networks, stock_links
from varlp.ui.state import params
from varlp.ui.state.view import View


def draw(view: View | None, focus: str | None, links_section: Callable[[], None]) -> None:
    """The fold and the tabs. With no fit, there is only the tab of same-day links."""
    if view is None:
        display.tabs({"Same-day links": links_section})
        return
    display.fold("How the leads were tested", lambda: evidence_section(view))
    display.tabs(
        {
            "Edges": lambda: edges_section(view, focus),
            "Same-day links": links_section,
            "Hubs and sectors": lambda: hubs_section(view),
            "Coefficients": lambda: coefficients_section(view),
            "Noise covariance": lambda: noise_section(view),
        }
    )


def evidence_section(view: View) -> None:
    """The fit behind the verdict, its edges beside chance, and whether an earlier window's lasted."""
    leads, threshold = view.analysis.leads, view.analysis.settings.threshold
    words, picture = display.halves()
    with picture:
        how = "Edges are more than chance only where the solid line is well above the dashed one."
        display.chart(evidence_chart(leads.network.keep(threshold)), how)
    with words:
        for text in on_evidence(leads, threshold):
            st.markdown(for_markdown(text))
        try:
            lasting = on_persistence(
                view.compute("persistence", leads.persistence), view.fdr, view.panel.step
            )
        except VarlpError as error:
            lasting = f"Edges cannot be followed from one window into the next. {error}"
        st.markdown(for_markdown(lasting))
    display.cautions(cautions(view.analysis))
    st.caption(DISCLAIMER)


def edges_section(view: View, focus: str | None) -> None:
    """The leads, or one stock's; and in a fold every edge that the ring draws."""
    leads = view.analysis.leads
    drawn = leads.judged(view.thinned())
    if focus is not None:
        networks.neighbour_tables(leads, focus)
        drawn = drawn[(drawn["source"] == focus) | (drawn["target"] == focus)]
    else:
        networks.lead_table(leads.found, "leads", view.panel.step)
    with st.expander("Every arrow, chance included"):
        networks.arrow_table(drawn, view.panel.step)


def hubs_section(view: View) -> None:
    leads = view.analysis.leads
    if leads.claimed:
        _hubs(view, leads.found, "leads")
    else:
        st.caption("There are no leads to count.")
    with st.expander("The same for every arrow, chance included", expanded=not leads.claimed):
        st.caption("Chance makes hubs too, so these counts describe the ring and are no finding.")
        _hubs(view, view.thinned().edges, "arrows")


def _hubs(view: View, edges: pd.DataFrame, counted: str) -> None:
    left, right = display.halves()
    with left:
        columns: dict[str, Any] = {
            "leads": display.number_column(f"{counted.capitalize()} out"),
            "follows": display.number_column(f"{counted.capitalize()} in"),
            "strength": display.number_column("Strength", format="%.2f", help="The sum of its weights out."),
        }
        table = hubs(edges, view.analysis.stocks).reset_index()
        name = {"stock": view.panel.kind.words.column.capitalize()}
        stock_links.table(table, name, f"hubs_{counted}", columns, height=460)
    with right:
        kind, groups = view.analysis.leads.groups()
        flows = sector_flows(edges, {**view.panel.sectors, **groups})
        how = f"The {counted} from each row's {kind} to each column's. Larger ones have more by chance."
        display.chart(heatmap(flows, "From", "To", counted.capitalize(), 460), how, key=f"flows_{counted}")


def coefficients_section(view: View) -> None:
    analysis, threshold = view.analysis, view.analysis.settings.threshold
    lags = {lag: str(lag) for lag in range(1, analysis.leads.estimator.lags + 1)}
    with st.container(horizontal=True):
        help = "The paper's variants. Symmetric keeps the smaller weight of each pair."
        name = display.pick("Estimate", params.VARIANT, VARIANTS, help)
        lag = display.pick("Lag", params.LAG, lags, "How far ahead it leads.", params.LAG.one_of(lags, 1))
    cut = threshold if name == "truncated" else 0.0

    def variant(fit: Fit) -> Fit:
        return fit.symmetric() if name == "symmetric" else fit.truncated(cut)

    display.chart(
        coefficient_chart(variant(analysis.leads.fit), lag, list(ring(view.panel.sectors).index)),
        "The network's weights, in the ring's order, chance included. The diagonal may be off the scale.",
    )
    fits = {method: variant(fit) for method, fit in analysis.fits.items()}
    display.table(view.compute("fits", lambda _: fit_table(fits), name, cut))
    st.caption(
        f"The models that forecast{GIVEN[analysis.given].clause}. Norm and radius are of the coefficients in "
        "the data's units. From a radius of 1, shocks never fade."
    )


def noise_section(view: View) -> None:
    help = "Set to zero the entries of Σ whose correlation is below this in magnitude."
    label = "Threshold on the series' correlations"
    sparsity = st.slider(label, step=0.05, help=help, **params.SPARSITY.control())
    stocks = view.analysis.stocks
    noise = view.analysis.fits["lp"].implied_noise(sparsity)
    if negative := negative_eigenvalues(noise):
        st.warning(
            f"This estimate has {negative} negative eigenvalues of {len(noise)}, so it is "
            "not a covariance. Intervals and spillovers use the covariance of the residuals instead."
        )
    noun = view.panel.kind.words.column.capitalize()
    display.chart(
        heatmap(pd.DataFrame(noise, stocks, stocks), noun, "With", "Covariance", 760),
        "The paper's estimate of the noise covariance, Ψ = Σ − AᵀΣA (section 6), for the LP-VAR that "
        "forecasts, in squared units of the series.",
    )
