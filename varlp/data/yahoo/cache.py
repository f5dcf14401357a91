"""The histories on disk, one Parquet file a symbol."""

import json
from datetime import date, datetime
from pathlib import Path
from urllib.parse import quote

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock

from varlp.data.folders import remove_drafts, write_atomically
from varlp.data.yahoo.history import BAR_FIELDS, CLOSES, History, Span

FORMAT_VERSION = 2
LOCK_SECONDS = 5.0

_SCHEMAS = {
    version: pa.schema([("date", pa.date32()), *((field, pa.float64()) for field in fields)])
    for version, fields in {1: CLOSES, 2: CLOSES + BAR_FIELDS}.items()
}


class NewerFormatError(Exception):
    """The file belongs to a later release of varlp."""


def path_of(folder: Path, symbol: str) -> Path:
    """The symbol's file. The prefix keeps CON and its like from naming a device on Windows."""
    return folder / f"yahoo-{quote(symbol, safe='')}.parquet"


def load(folder: Path, symbol: str) -> History | None:
    """The cached history, if there is one that this release can read."""
    try:
        return _read(path_of(folder, symbol))
    except (OSError, NewerFormatError):
        return None


def store(folder: Path, history: History) -> None:
    """Save ``history``, unless that would lose or spoil days which the folder holds.

    Raises ``OSError`` or ``NewerFormatError`` when it cannot, and then leaves the file as it was.
    """
    path = path_of(folder, history.symbol)
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / ".lock", timeout=LOCK_SECONDS, mode=0o666):
        present = _read(path)  # another process may have written since this one looked
        if present is None or not history.is_worse_than(present):
            remove_drafts(path)
            write_atomically(path, _encode(history))


def _encode(history: History) -> bytes:
    version = FORMAT_VERSION if history.has_bars else 1
    about = {
        "version": version,
        "symbol": history.symbol,
        "start": history.asked.start.isoformat(),
        "end": history.asked.end.isoformat(),
        "fetched": history.fetched.isoformat(timespec="seconds"),
    }
    if history.doubted_since:
        about["doubted_since"] = history.doubted_since.isoformat()
    schema = _SCHEMAS[version].with_metadata({"varlp": json.dumps(about)})
    days = history.table.index.to_numpy().astype("datetime64[D]")
    table = pa.table([days, *(history.table[field] for field in schema.names[1:])], schema=schema)
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, use_dictionary=False, write_page_checksum=True)
    return sink.getvalue().to_pybytes()


def _read(path: Path) -> History | None:
    """None for a file that is missing or corrupt: either way there is nothing to lose."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return None
    try:
        return _decode(data)
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError):
        return None


def _decode(data: bytes) -> History | None:
    file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
    about = json.loads(file.schema_arrow.metadata[b"varlp"])
    if about["version"] > FORMAT_VERSION:
        raise NewerFormatError
    table = file.read(use_threads=False).cast(_SCHEMAS[about["version"]])
    prices = table.to_pandas(date_as_object=False, use_threads=False).set_index("date")
    if prices.empty or not (prices.index.is_monotonic_increasing and prices.index.is_unique):
        return None
    prices.index = prices.index.as_unit("ns")
    asked = Span(date.fromisoformat(about["start"]), date.fromisoformat(about["end"]))
    fetched = datetime.fromisoformat(about["fetched"])
    since = date.fromisoformat(about["doubted_since"]) if "doubted_since" in about else None
    return History(about["symbol"], prices, asked, fetched, doubted_since=since)
