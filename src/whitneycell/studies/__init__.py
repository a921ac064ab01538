"""Grids of cells, solved in parallel and stored point by point."""
