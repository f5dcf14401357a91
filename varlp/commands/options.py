"""The options that several subcommands share, each stated once, in groups.

``--help`` imports this module, so it must not load pandas or numba.
"""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from varlp.analysis.settings import Settings
from varlp.errors import VarlpError

Files = Annotated[list[Path] | None, Argument(help="Price files: CSV, Excel or Parquet.", show_default=False)]
Notes = Annotated[bool, Option("--notes", help="Print every note on the data, in place of a summary.")]
Json = Annotated[bool, Option("--json", help="Print JSON in place of text.")]
Bom = Annotated[bool, Option("--bom", help="Start each CSV with a byte-order mark, as Excel needs for é.")]
Seed = Annotated[int, Option(help="The same seed gives the same figures.")]
Threads = Annotated[int | None, Option(help="Local threads; one a core by default.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run at this Dask scheduler.")]


def with_option_groups(function: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options, and pass ``function`` the dataclass."""
    groups: dict[str, Any] = {}
    options: list[Parameter] = []
    for name, parameter in signature(function).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            options += signature(groups[name]).parameters.values()
        else:
            options.append(parameter)

    @wraps(function)
    def command(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        function(**values)

    command.__signature__ = Signature([each.replace(kind=each.KEYWORD_ONLY) for each in options])  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in options}
    return command


@dataclass(frozen=True)
class FileOptions:
    """How to read the user's files, and how much to say about them."""

    repair: Annotated[bool, Option("--repair-splits", help="Repair the clear splits in the files.")] = False
    date_order: Annotated[str | None, Option(help="day-first or month-first, if a file is ambiguous.")] = None
    price_column: Annotated[str | None, Option(help="The price's header, if a file is ambiguous.")] = None
    decimal: Annotated[str | None, Option(help='"." or ",", if a file is ambiguous.')] = None
    encoding: Annotated[str | None, Option(help="Such as cp1252, if a file is ambiguous.")] = None
    sheet: Annotated[str | None, Option(help="The one sheet to read of a workbook.")] = None
    date_column: Annotated[str | None, Option(help="The dates' header, if a file is ambiguous.")] = None
    all_notes: Notes = False

    def answers(self) -> dict[str, Any]:
        """The keywords of ``read_prices`` and ``read_table``."""
        names = {field.name for field in fields(FileOptions)} - {"repair", "all_notes"}
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class DataOptions(FileOptions):
    """The user's files, or else a bundled sample."""

    files: Files = None
    sample: Annotated[str, Option(help="sp100 or sp500, when no file is named.")] = "sp100"


@dataclass(frozen=True)
class SeriesOptions:
    """The fields of ``Settings`` that choose the series and their controls, as they are typed."""

    series: Annotated[
        str, Option(help="prices, returns, volatility, daily-volatility; for any table, as-given or logs.")
    ] = Settings.series
    sectors: Annotated[list[str] | None, Option("--sector", help="Keep only this sector; repeatable.")] = None
    stocks: Annotated[list[str] | None, Option("--stock", help="Use exactly this stock; repeatable.")] = None
    include: Annotated[list[str] | None, Option(help="Keep this stock as well; repeatable.")] = None
    window: Annotated[int | None, Option(help="Rows in each fit; the default suits the series.")] = None
    given: Annotated[str | None, Option(help="Take into account nothing, own (history) or market.")] = None
    memory: Annotated[str | None, Option(help="The rows in each trailing mean, such as 1,5,22.")] = None

    def settings(self) -> Settings:
        from varlp.model.inputs import parse_memory

        typed = {name: value for name, value in asdict(self).items() if value is not None}
        typed["lags"] = parse_lags(str(typed["lags"]))
        if self.memory is not None:
            typed["memory"] = parse_memory(self.memory)
        return Settings(**typed)


@dataclass(frozen=True)
class PairOptions(SeriesOptions):
    """The settings of the test of a pair."""

    top: Annotated[int | None, Option(help="Control only for this many of the most variable stocks.")] = None
    lags: Annotated[int, Option(help="Test lags 1 to this many together.")] = 1


@dataclass(frozen=True)
class ModelOptions(SeriesOptions):
    """All the fields of ``Settings``."""

    top: Annotated[int, Option(help="How many of the most variable stocks to keep.")] = Settings.top
    lags: Annotated[str, Option(help="3 tries orders 1 to 3; 2-4 or 1,3,5 just those.")] = str(Settings.lags)
    validation: Annotated[int | None, Option(help="Rows that choose the lag and penalty.")] = None
    test: Annotated[int | None, Option(help="The last rows, which score that choice.")] = None
    convention: Annotated[str, Option(help="standardized or paper.")] = Settings.convention
    toward: Annotated[str, Option(help="Shrink toward zero or random-walk.")] = Settings.toward
    rule: Annotated[str, Option(help="Choose the penalty by least-error or one-se.")] = Settings.rule
    weighting: Annotated[
        str | None, Option(help="The network's rows: equal, or volatility (the default for returns).")
    ] = Settings.weighting
    threshold: Annotated[float, Option(help="The least weight of an edge.")] = Settings.threshold
    fdr: Annotated[float, Option(help="The false discovery rate that edges are judged by.")] = Settings.fdr
    seed: Seed = Settings.seed


@dataclass(frozen=True)
class OutputOptions:
    """What is printed, and what is written."""

    out: Annotated[Path | None, Option(metavar="DIR", help="Write the results as files here.")] = None
    bom: Bom = False
    as_json: Json = False


@dataclass(frozen=True)
class RunOptions(OutputOptions):
    """What ``analyze`` and ``backtest`` take besides their data and their model."""

    only_passing: Annotated[bool, Option("--only-passing", help="List only the edges within --fdr.")] = False
    threads: Threads = None
    scheduler: Scheduler = None


@dataclass(frozen=True)
class HoldingsOptions:
    """The holdings, and the answers to the questions that they can raise."""

    holdings: Annotated[
        str | None, Option(metavar="FILE|LIST", help="A broker's export, or a list such as AAPL:0.3,KO:0.7.")
    ] = None
    amounts: Annotated[
        str | None, Option(help="What its bare numbers are: percent, fractions, shares or money; or equal.")
    ] = None
    column: Annotated[str | None, Option(help="The header of its amounts, if several could be.")] = None
    currency: Annotated[
        str | None, Option(help="If it has several currencies: the one to keep, converted or weights.")
    ] = None
    dates: Annotated[str | None, Option(help="If its tickers repeat under several dates: latest or all.")] = (
        None
    )
    holdings_sheet: Annotated[str | None, Option(help="Its sheet, if several could be.")] = None


@dataclass(frozen=True)
class ScenarioOptions:
    """The fields of a simulation's ``Scenario``. None means that the option was not given."""

    pattern: Annotated[str | None, Option(help="band (default), cluster, hub, random or scale-free.")] = None
    dim: Annotated[int | None, Option(help="The number of series; 50 by default.")] = None
    length: Annotated[int | None, Option(help="The rows in each; 100 by default.")] = None
    lags: Annotated[int | None, Option(help="The true lag order; 1 by default.")] = None
    norm: Annotated[float | None, Option(help="Each lag's spectral norm; 0.5, or 0.1 for more lags.")] = None
    covariance: Annotated[str | None, Option(help="diagonal, toeplitz or identity-noise.")] = None
    rho: Annotated[float | None, Option(help="The Toeplitz correlation; 0.5 by default.")] = None


def parse_lags(text: str) -> int | list[int]:
    """``3`` is the largest lag order; ``2-4`` and ``1,3,5`` name the orders to try."""
    compact = re.sub(r"\s*([,-])\s*", r"\1", text.strip())
    if re.fullmatch(r"\d{1,9}", compact):
        return int(compact)
    runs = [
        range(int(first), int(last or first) + 1)
        for first, last in re.findall(r"(\d{1,4})(?:-(\d{1,4}))?", compact)
    ]
    if not (re.fullmatch(r"(\d{1,4}(-\d{1,4})?(,|$))+", compact) and all(runs)):
        raise VarlpError(
            f"--lags is {text!r}; give the largest order, such as 3, or a list such as 2-4 or 1,3,5."
        )
    return [lag for run in runs for lag in run]
