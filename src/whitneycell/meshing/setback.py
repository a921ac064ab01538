"""A sheet's rim, moved in by as much as the elements make the sheet seem too wide.

They cannot follow the singular field all the way to the rim. To the rest of the cell that looks like a
slightly wider sheet, with too much capacitance and too little inductance, so one shift mends both.
"""

from dataclasses import replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh import jacobian
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, CellMesh
from whitneycell.mesh.reflection import image_leaders
from whitneycell.mesh.rims import Rim, rim_of, spokes, tangents
from whitneycell.meshing.quarter_points import LEAST_FRACTION, MARGIN

_PER_FRACTION = 0.14  # measured: the added shift where the middle nodes stay short of the quarter point
_FARTHEST = 0.04  # of the reach of the elements on the rim
_WORST_MISFIT = 0.4
_MOST_STEPS = 20


def set_back(mesh: CellMesh, is_free: Array, conductors: tuple[bool, ...], setback: float) -> CellMesh:
    """`is_free` marks the nodes on a rim that touches no solid conductor."""
    number, rim = mesh.periodic_numbers, rim_of(mesh)
    # A poor sheet has no singular field, and a lumped part must keep its shape.
    is_free = is_free & ~np.isin(number, number[mesh.sheets[~np.array(conductors)[mesh.sheet_owners]]])
    reach, fraction = spokes(mesh, rim)
    vertices, count = number[rim.ends].ravel(), len(reach)
    uses = np.bincount(vertices, minlength=count)
    mean = np.column_stack([np.bincount(vertices, part.repeat(2), count) for part in rim.inward.T])
    mean = mean / uses.clip(1)[:, None]
    # At a corner both sides move in by the same distance, unless it is very sharp.
    shifts = mean / np.sum(mean**2, axis=1, keepdims=True).clip(0.3)
    depths = setback * _misfits(mesh, rim) + _PER_FRACTION * (fraction - LEAST_FRACTION) * reach
    shifts *= (np.minimum(depths, _FARTHEST * reach) * (uses == 2))[:, None]
    shifts = shifts[number] * is_free[:, None] * (np.abs(mesh.points) != mesh.size / 2)

    ends, middles = mesh.tetrahedra[:, TETRAHEDRON_EDGES].reshape(-1, 2), mesh.tetrahedra[:, 4:].ravel()
    start, end = mesh.points[ends].swapaxes(0, 1)
    along = np.sum((mesh.points[middles] - start) * (end - start), axis=1) / np.sum(
        (end - start) ** 2, axis=1
    )
    leaders, signs = image_leaders(mesh)
    shifts = signs * shifts[leaders] if mesh.mirrors else shifts
    for _ in range(_MOST_STEPS):
        shifts[middles] = (1 - along[:, None]) * shifts[ends[:, 0]] + along[:, None] * shifts[ends[:, 1]]
        points = mesh.points + signs * shifts[leaders]
        invalid = ~jacobian.is_valid(points[mesh.tetrahedra], MARGIN / 2)
        if not invalid.any():
            return replace(mesh, points=points)
        shifts[np.isin(leaders, leaders[mesh.tetrahedra[invalid]])] = 0
    return mesh


def _misfits(mesh: CellMesh, rim: Rim) -> Array:
    """By periodic number: a length that measures how badly the elements at each vertex fit √(x + iy).

    With quarter points they follow it away from the rim, but round the rim they are only linear. So what
    counts is its bend along the edges opposite the vertex.
    """
    number, along = mesh.periodic_numbers, tangents(mesh, rim)
    is_on = np.asarray(along.any(axis=1))[number[mesh.tetrahedra[:, :4]]]
    element, vertex, edge = np.nonzero(is_on[:, :, None] & ~is_on[:, None, TETRAHEDRON_EDGES].any(axis=3))
    hubs, tips = mesh.tetrahedra[element, vertex], mesh.tetrahedra[element[:, None], TETRAHEDRON_EDGES[edge]]
    first, second = np.cross(mesh.points[tips.T] - mesh.points[hubs], along[number[hubs]])
    radii = np.linalg.norm([first, second], axis=2).clip(1e-9)
    ratio = np.sum(first * second, axis=1) + 1j * np.linalg.norm(np.cross(first, second), axis=1)
    ratio /= radii[0] ** 2
    bends = np.abs(np.sqrt(2 + 2 * ratio) / (1 + np.sqrt(ratio)) - 1).clip(max=_WORST_MISFIT)
    volumes = np.abs(jacobian.straight_determinants(mesh.points[mesh.tetrahedra[element]])) / 6
    halves = np.linalg.norm(np.diff(mesh.points[rim.ends], axis=1), axis=2).repeat(2) / 2
    lengths = np.bincount(number[rim.ends].ravel(), halves, len(along))
    energies = np.bincount(number[hubs], bends**2 * volumes / radii.mean(axis=0), len(along))
    return np.asarray(energies / lengths.clip(1e-12))
