"""Waves along one axis of the lattice: slabs, bands and continuum parameters, on plain arrays.

A state is f = (E_j, E_l, H_j, H_l) on a face, where j and l follow the axis cyclically. The face
response Z relates a cell's two faces: (f₊ + f₋) / 2 = Z (f₊ − f₋).
"""
