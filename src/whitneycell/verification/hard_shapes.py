"""Shapes that only the level set can mesh, against static values from other programs."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from whitneycell.api.cell import Cell
from whitneycell.api.static import static
from whitneycell.base.arrays import Array
from whitneycell.base.settings import Keywords
from whitneycell.geometry.cell import Inclusion
from whitneycell.geometry.shapes.composition import union_of
from whitneycell.geometry.shapes.implicit import Implicit, Scan
from whitneycell.geometry.shapes.minimal import Gyroid
from whitneycell.geometry.shapes.primitives import Cylinder, Sphere, Strut
from whitneycell.geometry.shapes.shape import Shape
from whitneycell.verification.check import Check, compare
from whitneycell.verification.references import lattice_of, table

# Level, ε, the effective ε and the limit. From finite volumes to 128³, extrapolated: good to 5e-4, and to
# 2e-3 for ε = 10.
_GYROIDS = ((0, 2.7, 1.7197, 3e-3), (0.6, 2.7, 1.4108, 3e-3), (0.6, 10, 2.7441, 5e-3))
_OCTET = 1.201  # ± 0.003 by finite volumes, for a radius of 0.06 and ε = 2.7


def gyroids(**options: Any) -> Iterator[Check]:
    """Static ε of gyroid networks, against finite volumes."""
    for level, epsilon, known, limit in _GYROIDS:
        yield compare(
            f"level {level}, ε = {epsilon}", known, _diagonal(Gyroid(level), epsilon, options), limit
        )


def octet_truss(**options: Any) -> Iterator[Check]:
    """Static ε of an octet truss, of struts and of cylinders, against finite volumes."""
    nodes = np.array([*itertools.product((-0.5, 0.5), repeat=3), *np.eye(3) / 2, *-np.eye(3) / 2])
    bars = [(a, b) for a, b in itertools.combinations(nodes, 2) if np.isclose(np.sum((b - a) ** 2), 0.5)]
    trusses = {
        "struts": union_of([Strut(a, b, 0.06) for a, b in bars]),
        "cylinders": union_of([Cylinder(0.06, 0.5**0.5, b - a, (a + b) / 2) for a, b in bars]),
    }
    for name, truss in trusses.items():
        yield compare(name, _OCTET, _diagonal(truss, 2.7, options), 5e-3)


def sampled_spheres(**options: Any) -> Iterator[Check]:
    """Static ε of spheres that are given as a function and as 64³ voxels, against NGSolve."""
    rows = table("static_spheres")
    columns = (rows[key][rows["lattice"] == "sc"].tolist() for key in ("radius", "epsilon", "effective"))
    spheres = [(r, e if e.imag else e.real, known) for r, e, known in zip(*columns, strict=True)]
    for radius, epsilon, known in spheres:
        ball = Implicit(lambda x, y, z, r=radius: x**2 + y**2 + z**2 - r**2)  # type: ignore[misc]
        yield compare(
            f"function, r = {radius}, ε = {epsilon:g}", known, _diagonal(ball, epsilon, options), 1.5e-3
        )
    distances = np.linalg.norm(np.indices((64, 64, 64)) - 31.5, axis=0) / 64
    for radius, epsilon, known in (sphere for sphere in spheres if sphere[1] == 10):
        yield compare(
            f"voxels, r = {radius}", known, _diagonal(Scan(distances < radius), epsilon, options), 5e-3
        )


def opal(**options: Any) -> Iterator[Check]:
    """Close-packed spheres of ε = 2.1, which touch: isotropic, and just above Maxwell Garnett's bound."""
    cell = Cell(1, inclusions=[Inclusion(Sphere(8**-0.5), 2.1)], lattice="fcc")
    options = {"symmetry": "none"} | options  # which would give the isotropy for nothing
    epsilon, share = static(cell, **options).epsilon, np.pi / 18**0.5 * 1.1 / 4.1
    yield compare("isotropy", np.trace(epsilon) / 3 * np.eye(3), epsilon, 2e-4, relative=False)
    yield compare("Maxwell Garnett", (1 + 2 * share) / (1 - share), epsilon.diagonal(), 6e-3)


def _diagonal(shape: Shape, epsilon: complex, options: Keywords) -> Array:
    return static(lattice_of(shape, epsilon), **options).epsilon.diagonal()
