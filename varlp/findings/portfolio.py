"""What the risk forecast says of some holdings, and of their hedge."""

from dataclasses import replace

import pandas as pd

from varlp.errors import check_choice
from varlp.findings.risk import percent, period
from varlp.forecasting.comparison import SIGNIFICANCE
from varlp.risk.hedge import Hedge
from varlp.risk.portfolio import Portfolio
from varlp.risk.positions import COVERAGE
from varlp.text import first_few, listed

_NAMED = 3
_WORTH_HAVING = 0.03  # of the unhedged variance; a smaller gain would not pay for the trades


def money(amount: float) -> str:
    """To three digits, which is all that a forecast deserves. The currency is the holdings' own."""
    return f"{float(f'{abs(amount):.3g}'):,.0f}" if abs(amount) >= 10 else f"{abs(amount):.2f}"


def on_portfolio(book: Portfolio) -> str:
    """The headline: a typical move, and a bad one."""
    noun = period(book.horizon)
    whole = "" if book.value is None else f" of {book.value:,.0f}"
    return (
        f"A typical {noun} moves the portfolio {_sized(book.move, book.value)}{whole}; one {noun} in a "
        f"hundred loses over {_sized(book.value_at_risk(0.99), book.value)}."
    )


def on_sources(book: Portfolio) -> str:
    """The holding that brings the most risk, and any that offsets the rest."""
    table = book.contributions[book.contributions["weight"] != 0]
    top, weight, share = table.index[0], table["weight"].iloc[0], table["share"].iloc[0]
    if len(table) == 1:
        return f"All of the measured risk is {top}’s."
    size = f"{percent(weight)} of the money" if weight > 0 else f"a short of {percent(-weight)}"
    text = f"{top} is {size} and {percent(share)} of the risk."
    return f"{text} {table.index[-1]} offsets some of it." if table["share"].iloc[-1] < -0.005 else text


def on_coverage(book: Portfolio) -> str:
    """How much the figures leave out."""
    if notes := [str(note) for note in book.notes if note.topic == COVERAGE]:
        return " ".join(notes)
    if abs(book.cash) < 0.005:
        return "Every holding is covered."
    rest = (
        f"the other {percent(book.cash)} is cash" if book.cash > 0 else f"{percent(-book.cash)} is borrowed"
    )
    return f"Every holding is covered; {rest}."


def cautions(book: Portfolio) -> list[str]:
    """The notes that ``on_coverage`` does not give."""
    return [str(note) for note in book.notes if note.topic != COVERAGE]


def on_change(before: Portfolio, after: Portfolio) -> str:
    """What other weights did to the risk."""
    if f"{before.move:.2%}" == f"{after.move:.2%}":
        return f"The change leaves a typical {period(after.horizon)} at {after.move:.2%}."
    return (
        f"The change {'raises' if after.move > before.move else 'lowers'} a typical {period(after.horizon)} "
        f"from {before.move:.2%} to {after.move:.2%}, and the one-in-a-hundred loss from "
        f"{before.value_at_risk():.2%} to {after.value_at_risk():.2%}."
    )


def key_figures(book: Portfolio) -> dict[str, str]:
    """The volatility, the expected shortfall at 99% and the beta, by their labels."""
    return {
        "Volatility a year": f"{book.volatility:.1%}",
        "Worst 1%, on average": percent(-book.expected_shortfall()),
        "Beta": f"{book.beta:z.2f}",
    }


def changed_weights(before: Portfolio, after: Portfolio) -> str:
    """The largest differences between two sets of weights; nothing if there is none."""
    old, new = (pd.concat([book.weights, book.missing]) for book in (before, after))
    old, new = old.align(new, fill_value=0.0)
    sizes = (new - old).abs().sort_values(ascending=False, kind="stable")
    changes = [
        f"{stock} {percent(old[stock])} → {percent(new[stock])}" for stock in sizes.index[sizes > 1e-6]
    ]
    if abs(before.positions.uncovered - after.positions.uncovered) > 1e-6:
        return f"{first_few(changes, _NAMED)}, which also changes how much is covered."
    return f"{first_few(changes, _NAMED)}." if changes else ""


def on_hedge(hedge: Hedge) -> str:
    """The trades, and what such trades have done beside the market alone."""
    market = hedge.fund or "the market"
    since = f"Since {hedge.returns.index[0]:%B %Y}"
    alone, left = hedge.market_only, hedge.variance_left
    if min(alone, left) > 1 - _WORTH_HAVING:
        text = f"No hedge has helped. {since}, the best left {min(alone, left):.0%} of the variance."
    elif _stocks_help(hedge):
        text = (
            f"{_trades({market: hedge.market} | hedge.weights.to_dict())} {since}, hedges chosen this way "
            f"left {left:.0%} of the variance, and {market} alone {alone:.0%}."
        )
    else:
        text = f"{_trades({market: hedge.market_alone})} {since}, that has left {alone:.0%} of the variance"
        text += "." if hedge.weights.empty else f"; adding stocks left {left:.0%}, which is no real gain."
    return " ".join([text, "Costs are not counted.", *map(str, hedge.notes)])


def _stocks_help(hedge: Hedge) -> bool:
    return hedge.market_only - hedge.variance_left >= _WORTH_HAVING and hedge.p_value < SIGNIFICANCE


def _trades(weights: dict[str, float]) -> str:
    sides = {
        verb: [f"{name} ({percent(abs(weight))})" for name, weight in weights.items() if sign * weight > 0]
        for verb, sign in (("short", -1), ("buy", 1))
    }
    trades = "; ".join(f"{verb} {listed(names)}" for verb, names in sides.items() if names)
    return f"To hedge it, {trades}."


def _sized(share: float, value: float | None) -> str:
    return percent(share) if value is None else f"{percent(share)}, or {money(share * value)}"


def parts(book: Portfolio, by: str = "stock") -> pd.DataFrame:
    """The ``weight`` and ``share`` of each stock, sector or group. A group is named by its stocks."""
    check_choice("by", by, ("stock", "sector", "group"))
    if by != "group":
        return book.contributions if by == "stock" else book.by_sector
    members = book.contributions.groupby("group").groups
    names = {
        group: ", ".join(stocks[:_NAMED]) + "…" * (len(stocks) > _NAMED) for group, stocks in members.items()
    }
    return book.by_group.rename(names)


def contributions_table(book: Portfolio, by: str = "stock") -> pd.DataFrame:
    table = parts(book, by)
    columns = {
        by.capitalize(): table.index,
        "Share of the money": table["weight"].map(percent),
        "Share of the risk": table["share"].map(percent),
    }
    if by == "stock":
        columns["Volatility a year"] = table["volatility"].map(percent)
        columns["Beta"] = table["beta"].map("{:.2f}".format)
        columns["Sector"] = table["sector"]
    return pd.DataFrame(columns).reset_index(drop=True)


def named_hedge(hedge: Hedge) -> Hedge:
    """The trades that ``on_hedge`` names: the market alone, unless adding stocks has helped."""
    if hedge.weights.empty or _stocks_help(hedge):
        return hedge
    return replace(hedge, market=hedge.market_alone, weights=hedge.weights.head(0))


def hedge_tables(hedge: Hedge) -> dict[str, pd.DataFrame]:
    """The trades that ``on_hedge`` names; then, with a title, those with stocks if it passed them over."""
    named = named_hedge(hedge)
    others = {} if named is hedge else {"Or with stocks too": hedge_table(hedge)}
    return {"": hedge_table(named)} | others


def hedge_table(hedge: Hedge) -> pd.DataFrame:
    table = hedge.table()
    columns = {
        "Trade": table["weight"].map(lambda weight: "Short" if weight < 0 else "Buy"),
        "Position": table.index,
        "Share of the whole": table["weight"].abs().map(percent),
    }
    if hedge.value is not None:
        columns["Amount"] = table["amount"].map(money)
        columns["Shares"] = ["" if pd.isna(count) else f"{abs(count):,.0f}" for count in table["shares"]]
    return pd.DataFrame(columns).reset_index(drop=True)
