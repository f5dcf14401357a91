"""Counts and figures as sentences spell them."""

from collections.abc import Sequence

from varlp.data.frames import Words


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def four_digits(error: float) -> str:
    return f"{error:,.0f}" if error >= 999.5 else f"{error:#.4g}"


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def counted(count: int, words: Words) -> str:
    """So many stocks, or series."""
    return f"{count:,} {words.column if count == 1 else words.columns}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
