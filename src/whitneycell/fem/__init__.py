"""Nédélec elements on a cell's mesh, their matrices and the linear solvers. The only user of scikit-fem."""
