"""The scalar problems of the static limit: for e and for h, with perfect conductors or without.

For e, each conductor floats at a potential of its own. For h, the normal b vanishes on conductors, the two
sides of a sheet are apart, and a current runs round each closed loop so that no flux passes through it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from whitneycell.base.arrays import Array
from whitneycell.base.parities import UNIFORM, having, parities
from whitneycell.fem.gauge import curl_free_fields
from whitneycell.fem.scalar import FACET_ENTITIES, ScalarSpace, facet_pairs, number_entities, scalar_space
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, TETRAHEDRON_FACETS, CellMesh
from whitneycell.mesh.images import element_images, is_original
from whitneycell.mesh.indexing import components, find_rows
from whitneycell.mesh.numbering import by_coordinates
from whitneycell.mesh.topology import FACET_NODES

_NONE = np.zeros(0, int)


@dataclass(frozen=True, eq=False)
class Potential:
    """A space whose first lifts have the mean fields `directions`. Any others have none, and are unknown.

    On a mirrored mesh it has one parity, and lies on one part.
    """

    space: ScalarSpace
    directions: Array  # (3, lifts), orthonormal. Along any other, a conductor runs through the lattice.
    elements: Array  # the mask of those in the space


class Potentials:
    def __init__(self, mesh: CellMesh, conducting: Array, order: int) -> None:
        self._mesh, self._order = (mesh := by_coordinates(mesh)), order
        self._pairs, self._outside = facet_pairs(mesh), ~conducting[mesh.regions]
        self._facets = mesh.tetrahedra[:, FACET_NODES].reshape(-1, 6)
        self._is_metal = (~self._outside).repeat(4)
        if len(mesh.sheets):
            self._is_metal |= find_rows(mesh.sheets, self._facets[:, :3]) >= 0
        self._is_metal[self._pairs] = self._is_metal[self._pairs].any(axis=0)
        self.orders = _NONE  # of all the unknowns for e, once `electric` has numbered them
        self._unfold()

    def _unfold(self) -> None:
        """For each node, its conductor or -1, and the period that joins it to the rest of that conductor."""
        mesh, facets = self._mesh, self._facets[self._is_metal]
        on_metal = np.isin(mesh.periodic_numbers, mesh.periodic_numbers[facets])
        pieces = components(len(mesh.points), facets[:, :-1].ravel(), facets[:, 1:].ravel())
        links: dict[int, list[tuple[int, Array]]] = {
            piece: [] for piece in np.unique(pieces[on_metal]).tolist()
        }
        for step, partners in zip(np.eye(3), mesh.partners, strict=True):
            (plus,) = np.nonzero(on_metal & (partners >= 0))
            for here, there in set(zip(pieces[plus].tolist(), pieces[partners[plus]].tolist(), strict=True)):
                links[here].append((there, step))
                links[there].append((here, -step))
        conductors, steps = np.full(len(pieces), -1), np.zeros((len(pieces), 3))
        self._is_endless, runs = np.zeros(len(pieces) + 1, bool), [np.zeros(3)]
        for first in (piece for piece in links if conductors[piece] < 0):
            conductors[first], queue = first, [first]
            for piece in queue:
                for other, step in links[piece]:
                    if conductors[other] < 0:
                        conductors[other], steps[other] = first, steps[piece] + step
                        queue.append(other)
                    elif (run := steps[piece] + step - steps[other]).any():
                        self._is_endless[first] = True
                        runs.append(run)
        self._conductors, self._shifts = conductors[pieces], steps[pieces] * mesh.size
        self.free_directions = linalg.null_space(np.unique(runs, axis=0) * mesh.size)

    @property
    def has_conductors(self) -> bool:
        return bool(self._is_metal.any())

    def electric(self) -> list[Potential]:
        mesh = self._mesh
        entities = number_entities(len(mesh.regions), self._pairs)
        conductors = self._conductors[mesh.tetrahedra]
        (metal,) = np.nonzero(self._is_metal)
        held = entities[metal[:, None] // 4, FACET_ENTITIES[metal % 4, 3:]].ravel()
        entities[:, :4] = np.where(
            conductors[:, :4] < 0, entities[:, :4], entities.max() + 1 + conductors[:, :4]
        )
        # The potential of the mean field, levelled on each conductor, and back to itself within one element.
        levelling = np.where(self._conductors[:, None] < 0, 0, -self._shifts - mesh.points)[mesh.tetrahedra]
        between = levelling[:, TETRAHEDRON_EDGES].mean(axis=2)
        levelling[:, 4:] = np.where(conductors[:, 4:, None] < 0, between, levelling[:, 4:])
        lifts = (mesh.points[mesh.tetrahedra] + levelling) @ self.free_directions
        self.orders = scalar_space(mesh, self._outside, entities, self._order, lifts, held).orders
        return list(self._by_parity(entities, lifts, held, self.free_directions))

    def magnetic(self) -> list[Potential]:
        mesh = self._mesh
        entities = number_entities(len(mesh.regions), self._pairs[:, ~self._is_metal[self._pairs[0]]])
        lifts = np.concatenate([mesh.points[mesh.tetrahedra], self._loops()], axis=2)
        return list(self._by_parity(entities, lifts, _NONE, np.eye(3)))

    def _by_parity(
        self, entities: Array, lifts: Array, held: Array, directions: Array
    ) -> Iterator[Potential]:
        mesh, given = self._mesh, directions.shape[1]
        images, part = (
            {axis: element_images(mesh, axis) for axis in mesh.mirrors},
            self._outside & is_original(mesh),
        )
        for parity in parities(mesh.mirrors):
            along = directions * np.isin(range(3), having(parity, UNIFORM))[:, None]
            shares, mixtures = np.linalg.eigh(along.T @ along)
            if not (mixtures := mixtures[:, shares > 0.5]).size:
                continue
            own, zeros = np.concatenate([lifts[..., :given] @ mixtures, lifts[..., given:]], axis=2), [held]
            for axis, image in images.items():
                own = (own + parity[axis] * own[image]) / 2
                zeros.append(entities[(entities == entities[image]) & (parity[axis] < 0)])
            space = scalar_space(mesh, part, entities, self._order, own, np.concatenate(zeros))
            yield Potential(space, along @ mixtures, part)

    def _loops(self) -> Array:
        """(elements, 10, loops) potentials of the currents round the loops of bounded conductors."""
        mesh = self._mesh
        is_wall = self._is_metal & ~self._is_endless[self._conductors[self._facets[:, 0]]]
        if not is_wall.any():
            return np.zeros((len(mesh.regions), 10, 0))
        kept = self._outside | ~is_wall[::4]
        entities = number_entities(len(mesh.regions), self._pairs[:, ~is_wall[self._pairs[0]]])[kept]
        _, first, edges = np.unique(entities[:, 4:10], return_index=True, return_inverse=True)
        ends, edges = entities[:, TETRAHEDRON_EDGES].reshape(-1, 2)[first], edges.reshape(-1, 6)
        sides = edges[:, FACET_NODES[:, 3:] - 4].reshape(-1, 3)[
            np.unique(entities[:, 10:], return_index=True)[1]
        ]
        entries = np.tile([1.0, 1.0, -1.0], len(sides)), (np.arange(len(sides)).repeat(3), sides.ravel())
        basis, _ = curl_free_fields(ends, sparse.csr_array(entries), np.zeros(len(ends), bool))
        parts = components(ends.max() + 1, *ends.T)[ends]
        fields = sparse.csc_array(basis)[:, len(np.unique(ends)) - len(np.unique(parts)) :].toarray()
        values = np.zeros((len(mesh.regions), 4, fields.shape[1]))
        values[kept, 1:] = fields[edges[:, [0, 2, 3]]]

        # The mean H is the mean of h, less the moment of the currents. Straight elements give it exactly.
        corners = mesh.points[mesh.tetrahedra[:, :4]]
        spans = corners[:, 1:] - corners[:, :1]
        slopes = np.linalg.solve(spans, values[:, 1:])
        means = np.einsum("e,exk->xk", abs(np.linalg.det(spans)) / 6, slopes)
        (walls,) = np.nonzero(is_wall & kept.repeat(4))
        triangles = corners[walls[:, None] // 4, TETRAHEDRON_FACETS[walls % 4]]
        areas = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2
        centres = triangles.mean(axis=1)
        areas *= np.sign(np.sum(areas * (centres - corners[walls // 4].mean(axis=1)), axis=1, keepdims=True))
        currents = np.cross(areas[:, :, None], slopes[walls // 4], axis=1)
        centres = centres + self._shifts[self._facets[walls, 0]]
        means += np.cross(centres[:, :, None], currents, axis=1).sum(axis=0) / 2
        values = values @ linalg.null_space(means, rcond=1e-8)
        return np.concatenate([values, values[:, TETRAHEDRON_EDGES].mean(axis=2)], axis=1)
