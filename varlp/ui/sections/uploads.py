"""The Data page's controls for the user's own files."""

import pandas as pd
import streamlit as st

from varlp.data.files import SUFFIXES, AmbiguousFile, Reading
from varlp.data.files.options import EVERY_COLUMN
from varlp.data.notes import day
from varlp.data.table import NotPrices
from varlp.errors import VarlpError
from varlp.text import for_markdown
from varlp.ui.sections import display
from varlp.ui.state import files, params
from varlp.ui.state.browser_store import Upload

_READINGS = {
    ("date_order", "day-first"): "Day first (31/01)",
    ("date_order", "month-first"): "Month first (01/31)",
    ("decimal", "."): "With a decimal point (1.5)",
    ("decimal", ","): "With a decimal comma (1,5)",
    ("price_column", EVERY_COLUMN): "With each column as a stock",
    ("date_column", EVERY_COLUMN): "With each column of dates for the prices beside it",
}
_NAMED_READINGS = {
    "price_column": "With “{}” as the price",
    "date_column": "With “{}” as the date of every price",
    "sheet": "Only the sheet “{}”",
}


def choose_files() -> None:
    """Add and remove files, answer questions about them, and see how each was read."""
    uploader = f"uploader_{st.session_state.get('upload_round', 0)}"
    st.file_uploader(
        "Add files",
        SUFFIXES,
        accept_multiple_files=True,
        key=uploader,
        help="CSV, Excel or Parquet: one wide or long table, or one file for each stock. "
        "Prices, or other dated numbers such as returns or volatilities.",
        on_change=_add_files,
        args=(uploader,),
    )
    with st.container(horizontal=True):
        for number, upload in enumerate(files.uploads()):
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
        _preview(files.reading())
    except AmbiguousFile as doubt:
        _ask(doubt)
    except NotPrices:
        raise
    except VarlpError:
        _name_unreadable_files()
        raise


def _add_files(uploader: str) -> None:
    """A file takes the place of an earlier one of the same name. Earlier answers may not suit it."""
    added = [Upload(file.name, file.getvalue()) for file in st.session_state[uploader]]
    kept = [upload for upload in files.uploads() if upload.name not in {new.name for new in added}]
    linked = params.FILES.get()
    if not {new.name for new in added} <= set(files.missing()):
        _forget_answers()
    st.session_state["upload_round"] = st.session_state.get("upload_round", 0) + 1  # empties the uploader
    files.keep([*kept, *added])
    if not {upload.name for upload in files.uploads()} & set(linked):
        _forget_missing()  # other files altogether: the link's are no longer wanted


def _remove_file(number: int) -> None:
    files.keep([upload for at, upload in enumerate(files.uploads()) if at != number])


def warn_of_missing() -> None:
    """Say so if only some of the files that the link names are here."""
    if missing := files.missing():
        st.warning(
            for_markdown(
                f"The link also used {', '.join(missing)}, so this view differs from it; "
                f"upload {'it' if len(missing) == 1 else 'them'} again on the Data page."
            )
        )
        st.button("Go on without", help="Keep to the files that are here.", on_click=_forget_missing)


def _forget_missing() -> None:
    params.FILES.set([upload.name for upload in files.uploads()])


def _name_unreadable_files() -> None:
    """End the page with each file that fails by itself, if any does."""
    faults = files.faults_by_file()
    for number, fault in faults.items():
        st.error(for_markdown(fault))
        label = for_markdown(f"Remove {files.uploads()[number].name}")
        st.button(label, f"discard_{number}", "Go on without it.", _remove_file, (number,))
    if faults:
        st.stop()


def _ask(doubt: AmbiguousFile) -> None:
    st.warning(for_markdown(f"{doubt.question} How should it be read?"))
    with st.container(horizontal=True):
        for number, answer in enumerate(doubt.choices):
            otherwise = _NAMED_READINGS.get(doubt.option, "{}").format(answer)
            label = for_markdown(_READINGS.get((doubt.option, answer), otherwise))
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
    words = reading.prices.words
    rows = (
        {
            "File": preview.file,
            "Layout": preview.layout,
            f"{words.value.capitalize()} column": preview.price_column,
            "Dates": preview.date_format,
            "Range": f"{day(preview.first_date)} to {day(preview.last_date)}",
            "Frequency": preview.frequency,
            words.columns.capitalize(): str(preview.stocks),
        }
        for preview in reading.previews
    )
    with st.container(height="content" if len(reading.previews) <= 8 else 320, border=False):
        display.table(pd.DataFrame(rows))
