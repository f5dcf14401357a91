"""The user's answers for ambiguous files, and the error that asks for one."""

from collections.abc import Iterable
from dataclasses import dataclass

from varlp.errors import VarlpError, check_choice

DATE_ORDERS = ("day-first", "month-first")
DECIMALS = (".", ",")
EVERY_COLUMN = "every column"  # as price_column, each is a stock; as date_column, each dates its neighbours


class AmbiguousFile(VarlpError):
    """A question for the user: ``file`` can be read in several ways. Set ``option`` to one of ``choices``."""

    def __init__(self, file: str, doubt: str, option: str, choices: Iterable[str]) -> None:
        self.file = file
        self.option = option
        self.choices = tuple(dict.fromkeys(choices))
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
    """The keywords of ``read_prices``, checked."""

    date_order: str | None = None
    price_column: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    date_column: str | None = None
    as_table: bool = False  # the numbers need not be prices
    separator: str | None = None  # of text files; by default, the one that sets the dates apart

    def __post_init__(self) -> None:
        if self.date_order is not None:
            check_choice("The date order", self.date_order, DATE_ORDERS)
        if self.decimal not in (None, *DECIMALS):
            raise VarlpError(f'The decimal mark {self.decimal!r} is unknown; choose "." or ",".')
        for option, example in {"price_column": "Close", "date_column": "Date", "sheet": "Prices"}.items():
            if not isinstance(name := getattr(self, option), str | None):
                raise VarlpError(
                    f'The {option.replace("_", " ")} is {name!r}; give its name, such as "{example}".'
                )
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

    def chooses(self, *headers: str) -> bool:
        """Whether ``price_column`` names one of these headers."""
        return any(is_named(header, self.price_column) for header in headers)


def is_named(name: str, answer: str | None) -> bool:
    """Whether the user's answer names this header or sheet, in any letter case."""
    return bool(answer and answer.strip().casefold() == name.strip().casefold())
