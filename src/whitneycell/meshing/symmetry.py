"""The mirrors and the exchanges of axes that leave a cell the same. One may be missed, but none is false."""

from functools import cached_property
from itertools import combinations, product

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.geometry.lattice import lattice_points, primitive_vectors
from whitneycell.mesh.reflection import Mirror
from whitneycell.meshing.protocol import MeshCell
from whitneycell.meshing.solids.bodies import Ball
from whitneycell.meshing.solids.extents import Window
from whitneycell.meshing.solids.lengths import TOLERANCE
from whitneycell.meshing.solids.likeness import Figure, is_same_lattice, is_same_union
from whitneycell.meshing.solids.terms import Term

_ONE_LAYER = 1.2  # in elements: the longest side that is not divided


class Symmetry:
    """Of the cell in a request, whose inclusions have these terms. Only what its sizing allows is tried."""

    def __init__(self, request: MeshCell, inclusions: list[list[Term]]) -> None:
        self._request, self._inclusions = request, inclusions
        self._terms = [term for terms in inclusions for term in terms]
        self._basis = primitive_vectors(request.lattice, request.box)

    def mirrors(self) -> tuple[Mirror, ...]:
        """Those at which the mesh may be halved."""
        found = []
        for axis in sorted(self._request.sizing.mirrors):
            if not (self._has_sheet_in_face(axis) or self._is_one_layer(axis)):
                regions = self._images(np.diag(np.where(np.arange(3) == axis, -1.0, 1.0)))
                # Even within one material, the later inclusion owns what two share.
                if regions and all(self._are_apart(*pair) for pair in _reordered(regions)):
                    found.append(Mirror(axis, regions))
        return tuple(found)

    def twins(self) -> tuple[int, ...]:
        """For each axis, the first that it can change places with."""
        twins, kinds = [0, 1, 2], self._request.kinds
        for first, second in sorted(map(sorted, self._request.sizing.exchanges)):
            if twins[second] == second:
                order = [{first: second, second: first}.get(axis, axis) for axis in range(3)]
                is_square = self._request.box[first] == self._request.box[second]
                regions = self._images(np.eye(3)[order]) if is_square else ()
                pairs = [(one, other) for one, other in _reordered(regions) if kinds[one] != kinds[other]]
                if regions and all(self._are_apart(*pair) for pair in pairs):
                    twins[second] = twins[first]
        return tuple(twins)

    @cached_property
    def _originals(self) -> list[list[Figure]]:
        return [[Figure(term, np.eye(3), self._basis) for term in terms] for terms in self._inclusions]

    def _images(self, matrix: Array) -> tuple[int, ...]:
        """The region that each becomes, or nothing if one becomes none of its own material."""
        if not is_same_lattice(self._basis @ matrix.T, self._basis):
            return ()
        regions, kinds = [0], self._request.kinds
        for region, terms in enumerate(self._inclusions, 1):
            figures = [Figure(term, matrix, self._basis) for term in terms]
            free = (n for n in range(1, len(kinds)) if kinds[n] == kinds[region] and n not in regions)
            image = next((n for n in free if is_same_union(figures, self._originals[n - 1], np.zeros(3))), 0)
            if not image:
                return ()
            regions.append(image)
        return tuple(regions)

    def _are_apart(self, first: int, second: int) -> bool:
        """Whether two regions' shapes, with their periodic images, are sure not to meet."""
        for one, other in product(self._inclusions[first - 1], self._inclusions[second - 1]):
            if one.extent.window() is None:
                one, other = other, one
            if (window := one.extent.window()) is not None:
                shifts = other.extent.shifts(self._basis, window)
                radii = _radius(one) + _radius(other) + TOLERANCE
                distances = np.linalg.norm(other.parts[0].offset + shifts - one.parts[0].offset, axis=1)
                if np.any(distances < radii):
                    return False
            else:
                # Parallel wires or layers: any stretch of one shows all that it meets.
                own, normals = one.extent, other.extent.normals
                inverse = np.linalg.pinv(own.normals)
                stretch = Window(inverse @ own.middle, abs(inverse) @ own.half)
                is_parallel = np.allclose(normals @ inverse @ own.normals, normals, rtol=0, atol=1e-9)
                if not is_parallel or len(other.extent.shifts(self._basis, stretch)):
                    return False
        return True

    def _has_sheet_in_face(self, axis: int) -> bool:
        side = self._request.box[axis]
        steps = lattice_points(self._request.lattice, self._request.box)[:, axis]
        return any(
            part.is_flat_across(axis) and abs((part.offset[axis] + steps) % side - side / 2).min() < TOLERANCE
            for term in self._terms
            for part in term.parts
        )

    def _is_one_layer(self, axis: int) -> bool:
        """Whether one element spans the cell, so that half of it would have as many."""
        sizing = self._request.sizing
        waves = zip(sizing.wavenumbers, self._request.conductors, strict=False)
        sizes = [sizing.radians / abs(wave) for wave, conducts in waves if wave and not conducts]
        is_short = self._request.box[axis] <= _ONE_LAYER * min([sizing.largest, *sizes])
        return bool(is_short) and all(term.is_uniform(axis) for term in self._terms)


def _reordered(regions: tuple[int, ...]) -> list[tuple[int, int]]:
    """The pairs of regions whose images would cover each other the other way round."""
    return [
        (one, other) for one, other in combinations(range(len(regions)), 2) if regions[one] > regions[other]
    ]


def _radius(term: Term) -> float:
    """Of a ball round the term, about its first part's origin."""
    body = term.parts[0].body
    return float(body.half.max() if isinstance(body, Ball) else np.linalg.norm(body.half))
