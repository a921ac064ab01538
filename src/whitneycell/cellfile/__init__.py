"""Cell files: a cell, what to solve and what to vary, in TOML."""

from whitneycell.cellfile.reading import CellFile, read_cell_file

__all__ = ["CellFile", "read_cell_file"]
