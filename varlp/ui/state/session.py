"""One tab's session, and what outlasts it: a cookie names the browser's folder on the server."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

from varlp.data.series import SERIES
from varlp.ui.state import params, url
from varlp.ui.state.browser_store import TOKEN, BrowserStore, Upload, store_folder, stored_uploads
from varlp.ui.state.url import Param

Value = TypeVar("Value")
Query = dict[str, list[str]]

COOKIE = "varlp_browser"
_FILES: tuple[Param[Any], ...] = (params.UPLOAD, params.FILES, *params.ANSWERS.values())
_DATES = (params.START, params.END, params.REPAIR)

# The URL parameters that are remembered. The files are kept apart too, for a return to them from a sample.
PARTS: dict[str, tuple[Param[Any], ...]] = {
    "data": (params.SOURCE, *_DATES, *params.ORDER, *_FILES, params.SERIES_KIND),
    "files": _FILES,
    "holdings": params.PORTFOLIO,
}


def begin() -> None:
    """At a session's first run, identify the browser. A bare address gets its last data and holdings."""
    if "browser" in st.session_state:
        return
    cookie = browser_cookie()
    st.session_state["browser"] = cookie if TOKEN.fullmatch(cookie) else secrets.token_hex(16)
    if not st.query_params:
        restore("data")
        restore("holdings")
        if st.query_params:
            st.session_state["news"] = "These are the data and holdings that you last used here."
    elif params.SOURCE.get() == "files" and not params.UPLOAD.get():  # the link has only the files' names
        last = _last_query("files")
        if set(params.FILES.get()) in (set(), set(last.get(params.FILES.key, ()))):
            st.query_params.update({key: texts for key, texts in last.items() if key not in st.query_params})
    url.drop_invalid(params.ALL)  # among those restored
    st.session_state["from_link"] = {part: _query(part) for part in PARTS}


def browser_cookie() -> str:
    return str(st.context.cookies.get(COOKIE, ""))


def secret() -> str:
    """The value for the browser's cookie."""
    return str(st.session_state["browser"])


def store() -> BrowserStore:
    return BrowserStore(secret())


def remember(part: str) -> None:
    """Store one part of the URL for the next visit. A link's values never replace the user's own choice."""
    query = _query(part)
    from_link = st.session_state["from_link"]
    if query != from_link.get(part):
        from_link.pop(part, None)
    chosen = part not in from_link
    parts = store().last_used()
    last = parts.get(part, {"query": {}})
    if query != last["query"] and (chosen or (query and not last.get("chosen"))):
        with suppress(OSError):  # the URL still holds it
            store().keep_last_used(parts | {part: {"query": query, "chosen": chosen and bool(query)}})


def set_aside(part: str) -> None:
    """Take one part out of the URL, for ``restore`` to put back."""
    if query := _query(part):
        st.session_state[f"aside_{part}"] = query
    for param in PARTS[part]:
        param.set(None)


def restore(part: str) -> None:
    """Put back the part that this session set aside, or else the one that this browser last used."""
    st.query_params.update(st.session_state.pop(f"aside_{part}", None) or _last_query(part))


def _last_query(part: str) -> Query:
    return dict(store().last_used().get(part, {}).get("query", {}))


def _query(part: str) -> Query:
    """The part's parameters as the URL has them. The default sample needs none to be found again."""
    if part == "data" and params.SOURCE.get() == params.SOURCE.default:
        return {}
    keys = {param.key for param in PARTS[part]}
    if not SERIES[params.SERIES_KIND.get()].table:
        keys.discard(params.SERIES_KIND.key)  # then it is a setting, and has no part in reading the data
    return {key: st.query_params.get_all(key) for key in st.query_params if key in keys}


def uploads_of(param: Param[str | None]) -> tuple[Upload, ...]:
    """The files whose token this parameter holds."""
    token = param.get()
    return cached(f"files_{param.key}", token, lambda: stored_uploads(token)) if token else ()


def keep_uploads(param: Param[str | None], uploads: Sequence[Upload]) -> None:
    """Store files, and put their token in the parameter. If the disk refuses, they last for this session."""
    token = store().token_for(uploads) if uploads else None
    param.set(token)
    st.session_state[f"files_{param.key}"] = token, tuple(uploads)
    try:
        if uploads:
            store().keep_uploads(uploads)
    except OSError as error:
        st.session_state["problem"] = (
            f"The upload could not be stored ({error.strerror}), so a reload will lose it; set "
            "VARLP_CACHE_DIR to a writable folder with free space."
        )


def has_own_data() -> bool:
    """Whether the view rests on uploads or holdings."""
    return any(param.get() for param in (params.UPLOAD, *params.PORTFOLIO))


def result_folders() -> list[Path]:
    """Where to look for stored results. New ones go in the first, which for own data is the browser's."""
    return [store().folder, store_folder()] if has_own_data() else [store_folder()]


def forget() -> None:
    """Delete all that the server keeps for this browser, and take its files and holdings out of the view."""
    try:
        store().erase()
        st.session_state["news"] = "Your files and holdings have been deleted from this server."
    except OSError as error:
        st.session_state["problem"] = f"Not everything could be deleted ({error.strerror}); try again."
    for param in (*PARTS["files"], *PARTS["holdings"], params.ALSO):
        param.set(None)
    for slot in st.session_state.pop("slots", ()):
        st.session_state.pop(slot, None)
    for part in PARTS:
        st.session_state.pop(f"aside_{part}", None)


def cached(slot: str, key: object, make: Callable[[], Value]) -> Value:
    """A cache of one value for each slot, in the session's state. ``make`` runs when the key changes."""
    st.session_state.setdefault("slots", set()).add(slot)
    if slot not in st.session_state or st.session_state[slot][0] != key:
        st.session_state[slot] = key, make()
    return st.session_state[slot][1]
