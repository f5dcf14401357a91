"""The formats of one date or time of day."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from varlp.data.files.parsing.vocabulary import fold

CLOCK = (
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[AaPp]\.?[Mm]\.?)?"
    r" ?(?:[A-Z]{1,4})?(?:(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?(?: [A-Za-z_/]+)?"
)

# Styles of date, as the preview names them.
UNORDERED = "day or month first"
SERIAL = "serial numbers"
UNIX = "Unix time"
MONTH = "month and year"
SHORT_MONTH = "month and short year"
QUARTER = "quarter and year"

_STAMP = rf"(?s)^(?P<day>.*?)(?:(?:^|T|,? +|_){CLOCK})?$"
_WHOLE = re.compile(r"(-?[0-9]{1,19})(\.0+)?")
_MOST_SECONDS = 4 * 10**9  # from 1970: the years 1843 to 2096
_ORIGINS = {SERIAL: date(1899, 12, 30), UNIX: date(1970, 1, 1)}
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mär maerz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTHS = {
    prefix: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if (prefix := fold(name)[:length]) != "jui"  # juin or juillet
}
_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |^(mo|di|mi|do|fr|sa|so)[.,]+ ")
_THREE_NUMBERS = re.compile(
    r"(?a)(\d{4}|\d\d?)(?:[-/.年년] ?| )(\d\d?)(?:[-/.月월] ?| )(\d{4}|\d\d?)[.日일]?"
    r"(?:/\d{4}-\d\d-\d\d)?"  # pandas writes a week as its first and last day
)


class DateParts(NamedTuple):
    """Year, month and day. If the style is ``UNORDERED``, the three numbers as they were written."""

    style: str
    parts: tuple[int, int, int]
    seconds: float = 0.0


@lru_cache(maxsize=2**15)
def parse_day(text: str) -> DateParts | None:
    """Parse text that is plainly a date. The date may still be impossible, such as 30 February."""
    if len(text) > 40:
        return None
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text).lstrip("'"))
    if match := _THREE_NUMBERS.fullmatch(text):
        parts = (int(match[1]), int(match[2]), int(match[3]))
        if len(match[1]) == 4:
            return DateParts("year first", parts) if len(match[3]) < 4 else None
        return DateParts(UNORDERED, parts) if len(match[3]) > 1 else None
    if match := re.fullmatch(r"((?:19|20)\d\d)[-/M]([01]?\d)|([01]?\d)[-/]((?:19|20)\d\d)", text):
        return DateParts(MONTH, (int(match[1] or match[4]), int(match[2] or match[3]), 1))
    if match := re.fullmatch(r"((?:19|20)\d\d)[-:/ ]?[Qq]([1-4])", text):
        return DateParts(QUARTER, (int(match[1]), 3 * int(match[2]) - 2, 1))
    return _with_month_name(text)


def _with_month_name(text: str) -> DateParts | None:
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b| (de|of)\b", "", text)
    words = re.findall(r"[^\W\d_]+", text)
    numbers = re.findall(r"[0-9]+", text)
    month = _MONTHS.get(fold(words[0])) if len(words) == 1 else None
    if month is None:
        return None
    match [len(number) for number in numbers]:
        case [4, 1 | 2]:
            return DateParts("month names", (int(numbers[0]), month, int(numbers[1])))
        case [1 | 2, 2 | 4]:
            return DateParts("month names", (full_year(int(numbers[1])), month, int(numbers[0])))
        case [4]:
            return DateParts(MONTH, (int(numbers[0]), month, 1))
        case [2]:
            return DateParts(SHORT_MONTH, (full_year(int(numbers[0])), month, 1))
    return None


@lru_cache(maxsize=2**15)
def parse_day_number(text: str) -> DateParts | None:
    """Parse a number that may stand for a date: 20240102, 202401, a spreadsheet serial or Unix time."""
    text = unicodedata.normalize("NFKC", text)
    if match := re.fullmatch(r"((?:19|20)\d\d)([01]\d)([0-3]\d)?(?:\.0)?", text):
        style = "year first" if match[3] else MONTH
        return DateParts(style, (int(match[1]), int(match[2]), int(match[3] or 1)))
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+(e0)?)?", text):
        return _elapsed(SERIAL, float(text.replace(",", ".")) * 86_400)
    if match := re.fullmatch(r"(1\d{9}|[3-9]\d{8})(000000000|000000|\d{3}|\.\d+(e0)?)?", text):
        return _elapsed(UNIX, float(match[1]))
    return None


def parse_day_numbers(cells: Sequence[str]) -> list[DateParts | None]:
    """Parse a column of such numbers. It takes a whole column to spot Unix time before 1979, and its unit."""
    parsed = [parse_day_number(cell) for cell in cells]
    stamps = {cell: int(match[1]) for cell in cells if (match := _WHOLE.fullmatch(cell))}
    largest = max(map(abs, stamps.values()), default=0)
    others = sum(parts is not None and parts.style != UNIX for parts in parsed)
    units = [unit for unit in (10**9, 10**6, 10**3, 1) if 10**5 <= largest // unit < _MOST_SECONDS]
    # Prices are stamped in whole minutes, which tells Unix time from a date such as 15052023.
    fitting = [unit for unit in units if np.mean([s % (60 * unit) == 0 for s in stamps.values()]) >= 0.9]
    if not fitting or 2 * others > len(stamps):
        return parsed
    seconds = {cell: stamp / fitting[0] for cell, stamp in stamps.items()}
    return [_elapsed(UNIX, seconds[cell]) if cell in seconds else None for cell in cells]


def _elapsed(style: str, seconds: float) -> DateParts:
    days, seconds = divmod(round(seconds), 86_400)
    day = _ORIGINS[style] + timedelta(days)
    return DateParts(style, (day.year, day.month, day.day), seconds)


def full_year(year: int) -> int:
    """Expand a two-digit year. Prices lie in the past, so it is the latest that is not beyond next year."""
    if year >= 100:
        return year
    return 2000 + year if 2000 + year <= date.today().year + 1 else 1900 + year


def is_date(cell: str) -> bool:
    """Whether a cell spells a date, with or without a time."""
    stamp = re.match(_STAMP, " ".join(cell.split())) if len(cell) <= 80 else None
    return bool(stamp and (parse_day(stamp["day"]) or (stamp["hour"] and parse_day_number(stamp["day"]))))


def could_be_date(cell: str) -> bool:
    """Whether a cell is a date, or a number that could stand for one."""
    cell = cell.strip()
    return is_date(cell) or bool(parse_day_number(cell) or re.fullmatch(r"-?\d{5,18}0", cell))


def is_full_date(cell: str) -> bool:
    """Whether a cell is a date with a day. ``dec10`` or ``Mar 2025`` may name a decile or a contract."""
    parsed = parse_day(cell)
    return is_date(cell) and not (parsed and parsed.style in (SHORT_MONTH, MONTH, QUARTER))


def split_times(cells: pa.Array) -> tuple[pa.Array, NDArray[np.float64]]:
    """Split timestamps into their date as written, and seconds in UTC that order the rows of one date."""
    if not pc.any(pc.match_substring_regex(cells, "[: \xa0\u202f]")).as_py():
        return cells, np.zeros(len(cells))
    stamps = pc.extract_regex(pc.replace_substring_regex(cells, "[\\s\xa0\u202f]+", " "), _STAMP)

    def number(name: str) -> NDArray[np.float64]:
        return pc.utf8_lpad(stamps.field(name), 1, "0").cast(pa.float64()).to_numpy()

    half = pc.ascii_lower(pc.utf8_slice_codeunits(stamps.field("half"), 0, 1)).to_numpy(zero_copy_only=False)
    hours = np.where(half == "", number("hour"), number("hour") % 12 + 12 * (half == "p"))
    sign = np.where(stamps.field("sign").to_numpy(zero_copy_only=False) == "-", -1, 1)
    minutes = 60 * hours + number("minute") - sign * (60 * number("zone_hour") + number("zone_minute"))
    return stamps.field("day"), 60 * minutes + number("second")
