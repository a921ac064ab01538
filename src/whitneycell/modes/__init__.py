"""Solutions of Maxwell's equations in the cell: one file a mode family, and the sweeps that serve them."""
