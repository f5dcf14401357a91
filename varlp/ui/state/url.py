"""Choices that live in the URL, so that they survive a change of page and a link reproduces a view."""

import math
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

Value = TypeVar("Value")
_CURRENT: Any = object()
_DELIVERY_SECONDS = 1.0  # a widget drawn this long ago has reached the browser, even if its run was cut short


@dataclass
class _Screen:
    """The values of the widgets that this run draws, and of those that the last one left on screen."""

    page: str | None  # whose widgets are being drawn; None for those that the pages share
    before: dict[str, tuple[str | None, Any]]  # each with its page
    now: dict[str, tuple[str | None, Any]]
    delivered_by: float = math.inf


@contextmanager
def drawing(page: str) -> Iterator[None]:
    """Wrap one run of a page, to track which widgets the browser already shows."""
    last = st.session_state.get("screen")
    before = last.now if last and last.delivered_by <= time.monotonic() else {}
    screen = st.session_state["screen"] = _Screen(page, before, {})
    yield
    screen.delivered_by = time.monotonic()


@contextmanager
def shared_by_pages() -> Iterator[None]:
    """Widgets drawn inside stay on screen through a change of page, with the edits not yet submitted.

    Only the browser knows a form's edits, and it keeps only the main script's widgets. Streamlit has no
    public way to draw those from a page; without its private one, they are the page's own.
    """
    screen: _Screen = st.session_state["screen"]
    context: Any = get_script_run_ctx()
    with ExitStack() as stack:
        stack.callback(setattr, screen, "page", screen.page)
        with suppress(AttributeError):
            stack.enter_context(context.run_with_active_hash(context.pages_manager.main_script_hash))
            screen.page = None
        yield


@dataclass(frozen=True)
class Param(Generic[Value]):
    """One query parameter. ``parse`` raises ValueError on text that is not a valid value."""

    key: str
    default: Value
    parse: Callable[[str], Any] = str
    bounds: tuple[Any, Any] = (None, None)

    def get(self) -> Value:
        values: Any = [self.parse(text) for text in st.query_params.get_all(self.key)]
        if not values:
            return self.default
        return tuple(values) if isinstance(self.default, tuple) else values[-1]  # type: ignore[return-value]

    def set(self, value: Any) -> None:
        """Store a value. The default, and None, leave the URL clean."""
        many = isinstance(self.default, tuple)
        if value is None or (tuple(value) if many else value) == self.default:
            if self.key in st.query_params:
                del st.query_params[self.key]
            return
        texts = [str(each) for each in (value if many else [value])]
        if texts != st.query_params.get_all(self.key):
            st.query_params[self.key] = texts

    def one_of(self, options: Collection[Any], otherwise: Any) -> Any:
        """The value if it is among ``options``, which may depend on the data."""
        return self.get() if self.get() in options else otherwise

    def field(self, shown: Any = _CURRENT) -> dict[str, Any]:
        """The arguments that tie a widget inside a form to this parameter; ``submit`` then stores it."""
        value = self.get() if shown is _CURRENT else shown
        value = list(value) if isinstance(value, tuple) else value
        # A widget that the browser draws afresh has to be told its value. One that is on screen already must
        # not be, or an edit that has yet to be submitted would be lost.
        screen: _Screen = st.session_state["screen"]
        drawn = screen.now[self.key] = (screen.page, value)
        if screen.before.get(self.key) != drawn or self.field_key not in st.session_state:
            st.session_state[self.field_key] = value
        screen.delivered_by = time.monotonic() + _DELIVERY_SECONDS
        low, high = self.bounds
        return {"key": self.field_key} | ({} if low is None else {"min_value": low, "max_value": high})

    def control(self, shown: Any = _CURRENT) -> dict[str, Any]:
        """The arguments that tie a widget to this parameter, and apply its changes at once."""
        st.session_state["screen"].before.pop(self.key, None)  # it holds no edit to lose
        return self.field(shown) | {"on_change": self.submit}

    def submit(self) -> None:
        if self.field_key in st.session_state:
            self.set(st.session_state[self.field_key])
            st.session_state["screen"].now.pop(self.key, None)  # it may be stored otherwise than typed

    @property
    def field_key(self) -> str:
        return f"widget_{self.key}"


def choice(key: str, default: Any, options: Collection[Any]) -> Param[Any]:
    texts = [str(option) for option in options]
    return Param(key, default, lambda text: list(options)[texts.index(text)])


def switch(key: str, default: bool | None) -> Param[Any]:
    return choice(key, default, (False, True))


def number(key: str, default: Any, low: float, high: float) -> Param[Any]:
    """A whole number if ``low`` is one, else a float."""
    return Param(key, default, lambda text: within(type(low)(text), low, high), (low, high))


def within(value: Any, low: Any, high: Any = math.inf) -> Any:
    if not low <= value <= high:
        raise ValueError(value)
    return value


def submit(*fields: Param[Any]) -> None:
    """Store what a form's fields hold."""
    for param in fields:
        param.submit()


def link() -> dict[str, list[str]]:
    """All the parameters, for a link to another page."""
    return {key: st.query_params.get_all(key) for key in st.query_params}


def drop_invalid(params: Collection[Param[Any]]) -> list[str]:
    """Remove the parameters whose text cannot be read, and return their keys."""
    invalid = []
    for param in params:
        try:
            param.get()
        except ValueError:
            invalid.append(param.key)
            param.set(None)
    return invalid
