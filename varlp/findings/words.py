"""Counts and figures as sentences spell them."""


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def four_digits(error: float) -> str:
    return f"{error:,.0f}" if error >= 999.5 else f"{error:#.4g}"


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"
