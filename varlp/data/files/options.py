"""The user's answers for ambiguous files, and the error that asks for one."""

from collections.abc import Iterable
from dataclasses import dataclass

from varlp.errors import VarlpError, check_choice

DATE_ORDERS = ("day-first", "month-first")
DECIMALS = (".", ",")
EVERY_COLUMN = "every column"  # as the price column: the columns are stocks, not one stock's fields


class AmbiguousFile(VarlpError):
    """``file`` can be read in several ways. Giving ``option`` one of ``choices`` settles it."""

    def __init__(self, file: str, doubt: str, option: str, choices: Iterable[str]) -> None:
        self.file, self.option, self.choices = file, option, tuple(choices)
        self.question = f"{file}: {doubt}."
        super().__init__(file, doubt, option, self.choices)

    def __str__(self) -> str:
        choices = " or ".join(f'"{choice}"' for choice in self.choices)
        flag = self.option.replace("_", "-")
        return f"{self.question} Choose with {self.option}={choices} (--{flag})."


class NoTable(VarlpError):
    """A file or sheet holds no dated numbers. Beside others in a workbook or archive, it is passed over."""


@dataclass(frozen=True)
class ReadOptions:
    """Each applies only where a file leaves the question open."""

    date_order: str | None = None
    price_column: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    as_table: bool = False  # the numbers need not be prices

    def __post_init__(self) -> None:
        if self.date_order is not None:
            check_choice("The date order", self.date_order, DATE_ORDERS)
        if self.decimal not in (None, *DECIMALS):
            raise VarlpError(f'The decimal mark {self.decimal!r} is unknown; choose "." or ",".')
        if not isinstance(self.price_column, str | None):
            raise VarlpError(f'The price column is {self.price_column!r}; give its header, such as "Close".')
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise VarlpError(
                    f"The encoding {self.encoding!r} is unknown; give a name such as cp1252 or shift_jis."
                ) from None

    @property
    def noun(self) -> str:
        """What messages call a number."""
        return "value" if self.as_table else "price"

    def is_price_column(self, header: str) -> bool:
        """Whether the user chose this header as the price."""
        return bool(self.price_column and self.price_column.strip().casefold() == header.casefold())
