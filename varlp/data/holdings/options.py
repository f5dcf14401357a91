"""The user's answers to the questions that a list of holdings can raise."""

from dataclasses import dataclass, fields

from varlp.errors import VarlpError, check_choice

AMOUNTS = ("percent", "fractions", "shares", "money", "equal")
DATES = ("latest", "all")
CONVERTED = "converted"  # as the currency: the amounts are all in one, whatever the rows say
USE_WEIGHTS = "weights"  # as the currency: ignore the amounts, and use the file's weights
ALL_SHEETS = "all sheets"


@dataclass(frozen=True)
class Answers:
    """``read_holdings`` describes each."""

    amounts: str | None = None
    column: str | None = None
    currency: str | None = None
    dates: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.amounts is not None:
            check_choice("The kind of amounts", self.amounts, AMOUNTS)
        if self.dates is not None:
            check_choice("The choice of dates", self.dates, DATES)
        for name in ("column", "currency", "sheet"):
            if not isinstance(getattr(self, name), str | None):
                raise VarlpError(f"The {name} is {getattr(self, name)!r}; give its name as text.")


QUESTIONS = tuple(field.name for field in fields(Answers))
