"""A Parquet file as a grid."""

import ast
import io
import re
from dataclasses import replace

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from varlp.data.files.cells.grid import CellGrid, check_size, make_grid, quoted
from varlp.data.files.opening import SizeBudget, UnpackedFile
from varlp.data.files.options import ReadOptions
from varlp.errors import VarlpError


def read_parquet(source: UnpackedFile, options: ReadOptions, budget: SizeBudget) -> CellGrid:
    """The column names as header rows, one for each level that pandas gave them, above the values."""
    try:
        file = pq.ParquetFile(io.BytesIO(source.data))
        check_size(source.file, file.metadata.num_rows, file.metadata.num_columns)
        budget.left += len(source.data)  # what counts is the unpacked size
        groups = (file.metadata.row_group(group) for group in range(file.num_row_groups))
        budget.check(sum(group.total_byte_size for group in groups), source.file)
        batches = []
        for batch in file.iter_batches():
            budget.spend(batch.nbytes, source.file)
            batches.append(batch)
        table = pa.Table.from_batches(batches, file.schema_arrow)
        described = (table.schema.pandas_metadata or {}).get("columns", [])
        dtypes = {column.get("field_name"): column.get("numpy_type") for column in described}
        named = [(name, _as_text(table[at], dtypes.get(name))) for at, name in enumerate(table.column_names)]
    except (pa.ArrowException, OSError, ValueError, TypeError, AttributeError) as error:
        raise VarlpError(f"{source.file} is a damaged Parquet file; save or download it again.") from error
    kept = [(_levels(name), text) for name, text in named if text is not None]
    depth = max((len(header) for header, _ in kept), default=1)
    headers = [pa.array([""] * (depth - len(header)) + header) for header, _ in kept]
    columns = [pa.concat_arrays([header, text]) for header, (_, text) in zip(headers, kept, strict=True)]
    grid = make_grid(source.file, source.stem, options, columns)
    if skipped := [quoted(name) for name, text in named if text is None]:
        grid.note("info", f"left out as neither numbers, dates nor text: {', '.join(skipped)}.")
    return replace(grid, lines=grid.lines - depth)  # the header rows are not rows of the file


def _levels(name: str) -> list[str]:
    """A column's labels, top level first. pandas stores several levels as the text of a tuple."""
    if re.fullmatch(r"__index_level_\d+__", name):
        return [""]
    if re.fullmatch(r"\('[^'\\\n\0]*'(, '[^'\\\n\0]*')+\)", name):
        return list(ast.literal_eval(name))
    return [name]


def _as_text(column: pa.ChunkedArray, dtype: str | None) -> pa.Array | None:
    """A column as text, or None if it holds bytes, lists or durations. ``dtype`` is its type in pandas."""
    values = column.combine_chunks()
    if dtype and dtype.startswith("period["):  # stored as a count of periods since 1970
        counts = getattr(values, "storage", values).fill_null(pd.NaT.value).to_numpy()
        periods = pd.PeriodIndex.from_ordinals(counts, freq=pd.PeriodDtype(dtype).freq)
        values = pa.array(periods.to_timestamp())
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_duration(values.type):
        return None
    if pa.types.is_timestamp(values.type):
        values = pc.local_timestamp(values)
    try:
        text = values.cast(pa.string())
        text.validate(full=True)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        plain = pc.and_not(pc.match_substring(text, "."), pc.match_substring(pc.ascii_lower(text), "e"))
        return pc.if_else(plain, pc.binary_join_element_wise(text, "e0", ""), text)
    return text
