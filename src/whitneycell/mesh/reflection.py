"""A whole mesh from the part on the plus side of its mirror planes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.cell_mesh import CellMesh


@dataclass(frozen=True)
class Mirror:
    """The plane through the cell's centre across an axis."""

    axis: int
    regions: tuple[int, ...]  # the one that each region becomes, which is of the same material


def reflected(part: CellMesh, mirrors: Sequence[Mirror]) -> CellMesh:
    """The part with all its images. Its nodes on a mirror plane must lie there exactly."""
    mesh = replace(part, points=part.points + 0.0) if mirrors else part
    for mirror in mirrors:
        is_off, regions = mesh.points[:, mirror.axis] != 0, np.array(mirror.regions)
        images = np.where(is_off, len(is_off) + np.cumsum(is_off) - 1, np.arange(len(is_off)))
        points = mesh.points[is_off]
        points[:, mirror.axis] *= -1
        doubled = is_off[mesh.sheets].any(axis=1)
        mesh = replace(
            mesh,
            points=np.vstack([mesh.points, points]),
            tetrahedra=np.vstack([mesh.tetrahedra, images[mesh.tetrahedra]]),
            regions=np.append(mesh.regions, regions[mesh.regions]),
            sheets=np.vstack([mesh.sheets, images[mesh.sheets[doubled]]]),
            sheet_owners=np.append(mesh.sheet_owners, regions[mesh.sheet_owners[doubled]]),
            sheet_is_image=np.append(mesh.sheet_is_image, mesh.sheet_is_image[doubled]),
            mirrors=(*mesh.mirrors, mirror.axis),
        )
    return mesh


def with_images(amounts: Array, mirrors: Sequence[Mirror]) -> Array:
    """What each region has in the whole cell, from what it has in the part."""
    for mirror in mirrors:
        amounts = amounts + np.bincount(mirror.regions, amounts)
    return amounts


def image_leaders(mesh: CellMesh) -> tuple[Array, Array]:
    """For each node: one that stands for all its mirror images and periodic partners, and the signs that
    turn a motion of that one into its own. A sign is zero across a plane that the node must stay in.
    """
    is_mirrored = np.isin(range(3), mesh.mirrors)
    wrapped = np.where(mesh.points == mesh.size / 2, -mesh.size / 2, mesh.points)
    folded = np.where(is_mirrored, abs(wrapped), wrapped)
    _, first, numbers = np.unique(folded, axis=0, return_index=True, return_inverse=True)
    leaders = first[numbers.ravel()]
    signs = np.sign(mesh.points) * np.sign(mesh.points[leaders]) * (folded != mesh.size / 2)
    return leaders, np.where(is_mirrored, signs, 1)
