"""A walk-forward test as CSV files."""

from collections.abc import Callable

from varlp.analysis.backtest import Backtest
from varlp.text import to_csv


def track_record_files(record: Backtest) -> dict[str, Callable[[], str]]:
    """Each file's name, and a function that makes its text."""
    return {
        "track_record.csv": lambda: to_csv(record.errors.rename_axis("date").reset_index()),
        "track_record_by_stock.csv": lambda: to_csv(record.by_stock().reset_index()),
        "track_record_choices.csv": lambda: to_csv(record.choices),
    }
