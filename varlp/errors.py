"""The errors that a user can cause, and the checks of plain arguments that raise them."""

import math
from collections.abc import Collection, Hashable, Sequence
from numbers import Integral, Real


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


def check_count(name: str, value: object, least: int = 1) -> None:
    """Refuse anything but a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise VarlpError(f"{name} is {value!r}; give a whole number of at least {least}.")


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


def check_series(name: object, names: Sequence[object]) -> None:
    """Refuse anything but one of a result's series."""
    if not isinstance(name, Hashable) or name not in names:
        some = ", ".join(map(str, names[:8])) + ", …" * (len(names) > 8)
        raise VarlpError(f"There is no series {name!r} here; choose one of {some}.")
