"""The errors that a user can cause, and the checks of plain arguments that raise them."""

import math
from collections.abc import Collection, Hashable, Iterable
from numbers import Integral, Real
from typing import TypeVar

Name = TypeVar("Name")


class VarlpError(Exception):
    """Base of every error that a user can cause.

    Parameters
    ----------
    message : str
        What went wrong, and how to put it right.

    Examples
    --------
    >>> import varlp
    >>> try:
    ...     varlp.Settings(top=1)
    ... except varlp.VarlpError as error:
    ...     print(error)
    top (the number of stocks) is 1; give a whole number of at least 2.
    """


def check_count(name: str, value: object, least: int = 1, most: float = math.inf) -> None:
    """Refuse anything but a whole number from ``least`` to ``most``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        allowed = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise VarlpError(f"{name} is {value!r}; give a whole number {allowed}.")


def check_nonnegative(name: str, value: object) -> None:
    """Refuse anything but a finite number of at least zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise VarlpError(f"{name} is {value!r}; give a finite number that is not negative.")


def check_share(name: str, value: object) -> None:
    """Refuse anything but a number strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise VarlpError(f"{name} is {value!r}; give a number between 0 and 1, such as 0.1 for 10%.")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse anything but one of ``choices``."""
    if not isinstance(value, str) or value not in choices:
        raise VarlpError(f"{name} {value!r} is unknown; choose one of {', '.join(choices)}.")


def check_series(name: object, names: Iterable[Name]) -> Name:
    """The one of ``names`` that is meant. Prices hold their column names as text, so 7203 finds "7203"."""
    known = list(names)
    for spelling in (name, str(name)):
        if isinstance(spelling, Hashable) and spelling in known:
            return next(each for each in known if each == spelling)
    some = ", ".join(map(str, known[:8])) + ", …" * (len(known) > 8)
    raise VarlpError(f"There is no series {name!r} here; choose one of {some}.")
