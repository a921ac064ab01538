"""Which mirrors and exchanges of axes are found in a cell's shapes. None may be false."""

import itertools
from functools import reduce
from operator import or_

import numpy as np
import pytest

import whitneycell as wc
from whitneycell.geometry.lattice import primitive_vectors
from whitneycell.geometry.shapes.imported import Polyhedron
from whitneycell.meshing.mesher import mesh_request
from whitneycell.meshing.sizing import Sizing
from whitneycell.meshing.solids.expansion import Expansion
from whitneycell.meshing.strategies import STRATEGIES
from whitneycell.meshing.symmetry import Symmetry

ALLOWED = Sizing(mirrors=(0, 1, 2), exchanges=((0, 1), (0, 2), (1, 2)))
HEXAGON = [(0.3 * np.cos(angle), 0.3 * np.sin(angle)) for angle in np.arange(6) * np.pi / 3]
LEFT, RIGHT = (wc.Sphere(0.15, (x, 0, 0)) for x in (-0.25, 0.25))
X, Y, Z = np.indices((12, 12, 12)) - 5.5
GRAIN = X**2 + Y**2 + 2 * Z**2 < 20


def cell_of(*items, size=1, lattice="rectangular"):
    """Each item is a shape, or a shape and its material."""
    pairs = [item if isinstance(item, tuple) else (item, wc.PEC) for item in items]
    return wc.Cell(size, inclusions=[wc.Inclusion(*pair) for pair in pairs], lattice=lattice)


def terms_of(request):
    expansion = Expansion(request.box, max(request.size), None, STRATEGIES["fuzzy"], request.lattice, None)
    return [expansion.inclusion("it", shape, True, np.zeros(3)) for shape in request.shapes]


def symmetry_of(cell, sizing=ALLOWED):
    request = mesh_request(cell, sizing, STRATEGIES["standard"])
    return Symmetry(request, terms_of(request))


def letters(symmetry):
    mirrors = "".join("xyz"[mirror.axis] for mirror in symmetry.mirrors())
    return mirrors, "".join("xyz"[axis] for axis in symmetry.twins())


def brick(lean=0.0):
    corners = np.array(list(itertools.product((-0.2, 0.2), (-0.2, 0.2), (-0.1, 0.1))))
    corners[-1, 0] += lean
    quads = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
    return Polyhedron(corners, quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3))


def octet():
    nodes = np.array([*itertools.product((-0.5, 0.5), repeat=3), *np.eye(3) / 2, *-np.eye(3) / 2])
    pairs = [pair for pair in itertools.combinations(nodes, 2) if np.sum((pair[0] - pair[1]) ** 2) == 0.5]
    return reduce(or_, (wc.Strut(start, end, 0.06) for start, end in pairs))


# Each with its mirrors, and for each axis the first that it can change places with.
CASES = {
    "empty": (cell_of(), "xyz", "xxx"),
    "sphere": (cell_of(wc.Sphere(0.3)), "xyz", "xxx"),
    "sphere in a tall cell": (cell_of(wc.Sphere(0.3), size=(1, 1, 2)), "xyz", "xxz"),
    "sphere at a corner": (cell_of(wc.Sphere(0.3, (0.5, -0.5, 2.5))), "xyz", "xxx"),
    "fcc": (cell_of(wc.Sphere(0.1, (0.25, 0.25, 0)), lattice="fcc"), "z", "xxz"),
    "bcc": (cell_of(wc.Sphere(0.2), lattice="bcc"), "xyz", "xxx"),
    "hexagonal": (cell_of(wc.Sphere(0.3), lattice="hexagonal"), "xyz", "xyz"),
    "turned ellipsoid": (cell_of(wc.Ellipsoid((0.3, 0.2, 0.1)).rotated("z", 45)), "z", "xxz"),
    "cone": (cell_of(wc.Cone(0.3, 0.4, axis="y")), "xz", "xyx"),
    "torus": (cell_of(wc.Torus(0.3, 0.1, axis="x")), "xyz", "xyy"),
    "wire drawn anywhere along itself": (cell_of(wc.Cylinder(0.1, center=(0, 0, 0.37))), "xyz", "xxz"),
    "crossed wires": (cell_of(*(wc.Cylinder(0.05, axis=axis) for axis in "xyz")), "xyz", "xxx"),
    "fishnet": (cell_of(wc.Layer(0.1) - wc.Box((0.5, 0.7, None), (0.5, 0, 0))), "xyz", "xyz"),
    "split ring": (cell_of(wc.SplitRing(0.2, 0.3, 0.05).rotated("z", 90)), "xz", "xyz"),
    "square split ring": (cell_of(wc.SquareSplitRing(0.6, 0.1, 0.1)), "yz", "xyz"),
    "hexagon": (cell_of(wc.Prism(HEXAGON, 0.2).rotated("z", 30)), "xyz", "xyz"),
    "spare vertex": (cell_of(wc.Prism([(-0.2, 0), (0.1, 0), (0.2, 0), (0, 0.3)], 0.2)), "xz", "xyz"),
    "polyhedron": (cell_of(brick()), "xyz", "xxz"),
    "octet": (cell_of(octet()), "xyz", "xxx"),
    "helix": (cell_of(wc.Helix(0.2, 0.03, 0.25)), "", "xyz"),
    "Schwarz P": (cell_of(wc.SchwarzP(0.3)), "xyz", "xxx"),
    "Schwarz D": (cell_of(wc.SchwarzD(0.3)), "", "xxx"),
    "gyroid": (cell_of(wc.Gyroid(0.3, sheet=True)), "", "xyz"),
    "voxels": (cell_of(wc.Scan(GRAIN).rotated("x", 90)), "xyz", "xyx"),
    "function": (cell_of(wc.Implicit(lambda x, y, z: x**2 + y**2 + z**2 - 0.1)), "", "xyz"),
    "pair": (cell_of((LEFT, 4), (RIGHT, 4)), "xyz", "xyy"),
    "pair of two materials": (cell_of((LEFT, 4), (RIGHT, 4.001)), "yz", "xyy"),
    "pair in a layer": (cell_of((wc.Layer(0.2), 2), (LEFT, 4), (RIGHT, 4)), "xyz", "xyz"),
    "a layer covers one of a pair": (cell_of((LEFT, 4), (wc.Layer(0.2), 2), (RIGHT, 4)), "yz", "xyz"),
    "a wire covers another": (
        cell_of((wc.Cylinder(0.1), 4), (wc.Sphere(0.2), 2), (wc.Cylinder(0.1, axis="x"), 4)),
        "xyz",
        "xyz",
    ),
    "pair of layers": (cell_of(*((wc.Layer(0.1, center=z), 4) for z in (-0.2, 0.2))), "xyz", "xxz"),
    "sheet in a face": (cell_of(wc.Box((0.5, 0.5, 0), (0, 0, 0.5))), "xy", "xxz"),
    "sheet whose image is in a face": (cell_of(wc.Box((0.2, 0.2, 0)), lattice="bcc"), "xy", "xxz"),
    "one element thick": (cell_of(wc.Cylinder(0.3), size=(1, 1, 0.1)), "xy", "xxz"),
    # Nearly symmetric.
    "shifted": (cell_of(wc.Sphere(0.3, (1e-8, 0, 0))), "yz", "xyy"),
    "tilted": (cell_of(wc.Box(0.4).rotated("z", 1e-5)), "z", "xyz"),
    "speck": (cell_of(wc.Sphere(0.3) | wc.Sphere(1e-4, (0.4, 0.3, 0))), "z", "xyz"),
    "pinhole": (
        cell_of(wc.Layer(0.1) - wc.Cylinder(0.2) - wc.Cylinder(1e-4, center=(0.4, 0, 0))),
        "yz",
        "xyz",
    ),
    "unequal pair": (cell_of(LEFT | wc.Sphere(0.15 + 1e-8, (0.25, 0, 0))), "yz", "xyy"),
    "nearly a cylinder": (cell_of(wc.Cone(0.3, 0.4, top_radius=0.3 + 1e-8)), "xy", "xxz"),
    "vertex astray": (cell_of(wc.Prism([(0.3 + 1e-8, 0), *HEXAGON[1:]], 0.2)), "yz", "xyz"),
    "corner astray": (cell_of(brick(1e-7)), "", "xyz"),
    "voxel astray": (cell_of(wc.Scan(GRAIN | ((X == 4.5) & (Y == 0.5) & (abs(Z) < 1)))), "z", "xyz"),
    "shifted Schwarz P": (cell_of(wc.SchwarzP(0.3).translated((0, 1e-8, 0))), "xz", "xyx"),
    "nearly cubic": (cell_of(wc.Sphere(0.3), size=(1, 1 - 1e-8, 1)), "xyz", "xyx"),
    # The hole of a bounded shape does not repeat.
    "hole a period away": (cell_of(wc.Box(0.8) - (LEFT | RIGHT.translated((1, 0, 0)))), "yz", "xyy"),
}


@pytest.mark.parametrize("name", CASES)
def test_what_is_found(name):
    cell, *expected = CASES[name]
    assert letters(symmetry_of(cell)) == tuple(expected)


def test_only_what_the_materials_allow_is_found():
    cell = CASES["sphere"][0]
    assert letters(symmetry_of(cell, Sizing())) == ("", "xyz")
    assert letters(symmetry_of(cell, Sizing(mirrors=(1,), exchanges=((1, 2),)))) == ("y", "xyy")


def random_shape(random):
    radius, height = random.uniform(0.05, 0.15, 2)
    shape = [
        wc.Ellipsoid(random.uniform(0.05, 0.15, 3)),
        wc.Box(random.uniform(0.1, 0.3, 3)),
        wc.Cone(radius, 2 * height),
        wc.Torus(radius, radius / 3),
        wc.Strut((0, 0, 0), (0, 0, height), radius),
        wc.SplitRing(radius, 1.5 * radius, radius / 2, height),
        wc.Prism([(0, 0), (0.3, 0), (radius, height)], height),
        wc.Helix(0.1, 0.02, 0.1, turns=1.3),
        brick(0.1),
    ][random.integers(9)]
    return shape.rotated(random.normal(size=3), random.uniform(0, 360)).translated(random.uniform(-1, 1, 3))


@pytest.mark.parametrize("seed", range(20))
def test_a_union_has_the_mirrors_that_it_was_made_with_until_a_part_moves(seed):
    random = np.random.default_rng(seed)
    lattice = ("rectangular", "hexagonal", "fcc", "bcc")[seed % 4]
    basis = primitive_vectors(lattice, cell_of(lattice=lattice).size)
    axes = "".join(sorted(random.choice(list("xyz"), random.integers(1, 4), replace=False)))
    parts = [random_shape(random), random_shape(random)]
    for axis in axes:
        parts += [part.mirrored(axis).translated(random.integers(-2, 3, 3) @ basis) for part in parts]
    random.shuffle(parts)
    assert letters(symmetry_of(cell_of(reduce(or_, parts), lattice=lattice))) == (axes, "xyz")
    parts[0] = parts[0].translated(1e-8 * random.normal(size=3))
    assert letters(symmetry_of(cell_of(reduce(or_, parts), lattice=lattice))) == ("", "xyz")
