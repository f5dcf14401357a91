"""Results go to standard output; progress and notes go to standard error."""

import json
import math
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from rich import progress as bars
from rich.console import Console

from varlp.data.folders import write_atomically
from varlp.errors import VarlpError
from varlp.progress import Pace, Progress

BOM = "\ufeff"  # without it, Excel does not read a CSV file as UTF-8


def print_notes(notes: Iterable[object]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def print_json(result: Any) -> None:
    print(json.dumps(_with_nulls(result), indent=2, allow_nan=False))


def _with_nulls(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _with_nulls(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_with_nulls(each) for each in value]
    return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value


def print_sentences(sentences: Iterable[str]) -> None:
    for sentence in filter(None, sentences):
        print(textwrap.fill(sentence, 100, break_on_hyphens=False), end="\n\n")


def print_table(table: pd.DataFrame, most: int | None = None) -> None:
    """The table, or its first ``most`` rows and a count of the rest."""
    shown = table.iloc[:most]
    print(shown.to_string(index=False, float_format="{:.3f}".format))
    if len(shown) < len(table):
        print(f"… and {len(table) - len(shown):,} more, which --json and --out give.")
    print(flush=True)


@contextmanager
def progress_bar(stopped: str = "Stopped.") -> Iterator[Progress]:
    """A bar, with the time left, that vanishes when the work ends. It is drawn only on a terminal.

    ``stopped`` is printed if the user presses Ctrl-C.
    """
    console = Console(stderr=True)
    columns = (
        bars.BarColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as display:
        task = display.add_task("", total=1.0)
        pace = Pace()

        def report(share: float, message: str) -> None:
            pace.note(share, message)
            display.update(task, completed=share, description=str(pace))

        try:
            yield report
        except KeyboardInterrupt:
            print_notes([stopped])
            raise


def make_folder(folder: Path | None) -> None:
    """Make the folder for ``--out`` before the long work, so that a bad path fails at once."""
    if folder is not None:
        with _writing(folder):
            folder.mkdir(parents=True, exist_ok=True)


def write_files(folder: Path, files: Mapping[str, Callable[[], str]], bom: bool) -> None:
    for name, make in files.items():
        text = BOM + make() if bom and name.endswith(".csv") else make()
        with _writing(folder):
            write_atomically(folder / name, text.encode())
    print_notes([f"Wrote {', '.join(files)} in {folder}."])


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise VarlpError(
            f"Cannot write in {folder} ({error.strerror}); give --out a writable folder."
        ) from error
