"""Shapes, cells and meshes as frozen data."""
