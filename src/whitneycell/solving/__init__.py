"""The main jobs, from a cell to its result."""
