"""The Data page's controls for choosing where prices come from."""

from datetime import date

import pandas as pd
import streamlit as st

from varlp.data.files import SUFFIXES, AmbiguousFile, Reading
from varlp.data.notes import day
from varlp.data.universe import MEMBERS_AS_OF
from varlp.data.yahoo.history import Span
from varlp.errors import VarlpError
from varlp.findings.data import first_few
from varlp.text import for_markdown
from varlp.ui.sections import display
from varlp.ui.shell import link_to
from varlp.ui.state import params, prices
from varlp.ui.state.jobs import progress_bar
from varlp.ui.state.url import submit

_READINGS = {
    "day-first": "Day first (31/01)",
    "month-first": "Month first (01/31)",
    ".": "With a decimal point (1.5)",
    ",": "With a decimal comma (1,5)",
}


def choose_source() -> prices.Loaded:
    """Draw the source's controls and load it. The page ends here while there are no prices."""
    with st.container(border=True):
        source = st.segmented_control(
            "Source",
            list(params.SOURCES),
            format_func=params.SOURCES.__getitem__,
            required=True,
            help="The samples work offline.",
            on_change=lambda: prices.change_source(st.session_state[params.SOURCE.field_key]),
            **params.SOURCE.field(),
        )
        try:
            {"yahoo": _yahoo, "files": _files}.get(source, _sample)()
            return prices.current_prices()
        except prices.NoPrices as error:
            st.info(for_markdown(error))
        except VarlpError as error:
            st.error(for_markdown(error))
        offer_sample()
    return st.stop()


def _sample() -> None:
    st.caption(
        "Closes from 2003 to 2007, from the R package huge (Zhao, Liu, Roeder, Lafferty, Wasserman and "
        "others; GPL-2). Only stocks that lasted are in it, so it carries survivorship bias."
    )
    _dates_and_repair()


def _dates_and_repair() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.date_input(
            "From", None, help="Leave empty for the first date.", width=170, **params.START.control()
        )
        st.date_input("To", None, help="Leave empty for the last date.", width=170, **params.END.control())
        _repair_switch()


def _repair_switch() -> None:
    help = "Rescale the history before each known or clear split. Doubtful jumps are only flagged."
    st.toggle("Repair splits", help=help, **params.REPAIR.control(prices.repairs_splits()))


def _yahoo() -> None:
    usual = Span.parse(None, None)
    with st.form("order", border=False):
        st.text_input(
            "Tickers",
            placeholder=f"The S&P 100 of {MEMBERS_AS_OF}",
            help="Separated by spaces or commas, such as AAPL BRK.B SAP.DE. Leave empty for the S&P 100.",
            **params.TICKERS.field(),
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for label, param, default in (("From", params.START, usual.start), ("To", params.END, usual.end)):
                st.date_input(
                    label, help="This date is included.", width=170, **param.field(param.get() or default)
                )
            help = "Closes are always adjusted for splits."
            st.toggle("Adjust for dividends", help=help, **params.ADJUSTED.field())
        help = "Fetch what the cache lacks. Press again to retry the tickers that failed."
        pressed = st.form_submit_button("Download", help, _submit_order, type="primary")
    st.caption(
        "Today's members over past dates carry survivorship bias: the stocks that fell out are missing."
    )
    if pressed:
        with progress_bar("download") as progress:
            prices.download(progress)
    notes = prices.current_prices().prices.notes
    display.cautions(first_few([note for note in notes if note.topic in ("download", "cache")]))
    _repair_switch()


def _submit_order() -> None:
    submit(params.TICKERS, params.START, params.END, params.ADJUSTED)
    params.END.set(params.END.get() or date.today())  # so that the link means the same tomorrow


def _files() -> None:
    uploader = f"uploader_{st.session_state.get('upload_round', 0)}"
    st.file_uploader(
        "Add price files",
        SUFFIXES,
        accept_multiple_files=True,
        key=uploader,
        help="CSV, Excel or Parquet: one wide or long table, or one file for each stock.",
        on_change=_add_files,
        args=(uploader,),
    )
    with st.container(horizontal=True):
        for number, upload in enumerate(prices.uploads()):
            label = for_markdown(upload.name)
            st.button(
                label,
                f"remove_{number}",
                "Remove this file.",
                _remove_file,
                (number,),
                icon=":material/close:",
            )
    _answers_given()
    try:
        _preview(prices.reading())
    except AmbiguousFile as doubt:
        _ask(doubt)
    except VarlpError:
        _name_unreadable_files()
        raise
    _dates_and_repair()


def _add_files(uploader: str) -> None:
    """A file takes the place of an earlier one of the same name. Earlier answers may not suit it."""
    added = [prices.Upload(file.name, file.getvalue()) for file in st.session_state[uploader]]
    kept = [upload for upload in prices.uploads() if upload.name not in {new.name for new in added}]
    if not {new.name for new in added} <= set(params.FILES.get()) or prices.uploads():
        _forget_answers()
    st.session_state["upload_round"] = st.session_state.get("upload_round", 0) + 1  # empties the uploader
    _hold([*kept, *added])


def _remove_file(number: int) -> None:
    _hold([upload for at, upload in enumerate(prices.uploads()) if at != number])


def _hold(uploads: list[prices.Upload]) -> None:
    st.session_state["uploads"] = uploads
    params.FILES.set([upload.name for upload in uploads])


def _name_unreadable_files() -> None:
    """End the page with each file that fails by itself, if any does."""
    faults = prices.faults_by_file()
    for number, fault in faults.items():
        st.error(for_markdown(fault))
        label = for_markdown(f"Remove {prices.uploads()[number].name}")
        st.button(label, f"discard_{number}", "Go on without it.", _remove_file, (number,))
    if faults:
        st.stop()


def _ask(doubt: AmbiguousFile) -> None:
    st.warning(for_markdown(f"{doubt.question} How should it be read?"))
    with st.container(horizontal=True):
        for number, answer in enumerate(doubt.choices):
            label = for_markdown(
                f"With “{answer}” as the price"
                if doubt.option == "price_column"
                else _READINGS.get(answer, answer)
            )
            st.button(
                label, f"choice_{number}", "Read it this way.", params.ANSWERS[doubt.option].set, (answer,)
            )
    st.stop()


def _answers_given() -> None:
    if given := [
        f"{key.replace('_', ' ')} “{param.get()}”" for key, param in params.ANSWERS.items() if param.get()
    ]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                for_markdown(f"Where a file leaves it open, you chose: {', '.join(given)}."), width="content"
            )
            st.button("Ask again", help="Forget these choices.", on_click=_forget_answers)


def _forget_answers() -> None:
    for param in params.ANSWERS.values():
        param.set(None)


def _preview(reading: Reading) -> None:
    rows = (
        {
            "File": preview.file,
            "Layout": preview.layout,
            "Price column": preview.price_column,
            "Dates": preview.date_format,
            "Range": f"{day(preview.first_date)} to {day(preview.last_date)}",
            "Frequency": preview.frequency,
            "Stocks": str(preview.stocks),
        }
        for preview in reading.previews
    )
    with st.container(height="content" if len(reading.previews) <= 8 else 320, border=False):
        display.table(pd.DataFrame(rows))


def prices_or_stop() -> prices.Loaded:
    """``current_prices``; or end the page with the reason that there are none, and the ways out."""
    try:
        return prices.current_prices()
    except VarlpError as error:
        st.warning(for_markdown(error))
        link_to("Data", "Choose prices on the Data page")
        offer_sample()
        st.stop()


def offer_sample() -> None:
    st.button(
        "Use the sample",
        help="Go back to the bundled S&P 100 prices.",
        on_click=prices.change_source,
        args=("sp100",),
    )
