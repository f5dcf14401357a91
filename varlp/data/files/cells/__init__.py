"""Step 2: a text file, workbook or Parquet file as a rectangle of text cells."""

from varlp.data.files.cells.delimited import read_delimited
from varlp.data.files.cells.grid import CellGrid
from varlp.data.files.cells.parquet import read_parquet
from varlp.data.files.cells.workbooks import read_workbook
from varlp.data.files.opening import SizeBudget, UnpackedFile
from varlp.data.files.options import ReadOptions


def read_cells(
    file: UnpackedFile, options: ReadOptions, budget: SizeBudget
) -> tuple[list[CellGrid], list[str]]:
    """The grids of one file (a workbook has one for each visible sheet), and the names of hidden sheets."""
    if file.format == "workbook":
        return read_workbook(file, options)
    grid = read_delimited(file, options) if file.format == "text" else read_parquet(file, options, budget)
    return [grid], []
