"""What sizes a level-set mesh must have: at contacts, at sharp edges, and for the waves in each region."""

import numpy as np
from scipy.spatial import KDTree

from whitneycell.base.arrays import Array
from whitneycell.base.errors import InputError
from whitneycell.mesh.creases import REFINED_DEGREES
from whitneycell.mesh.indexing import components
from whitneycell.mesh.topology import TRIANGLE_EDGES
from whitneycell.meshing.advice import (
    TANGENCY_REMEDY,
    TETRAHEDRA_PER_CUBE,
    check_costs,
    curved_advice,
    skin_advice,
    wave_advice,
)
from whitneycell.meshing.faces import place
from whitneycell.meshing.levelset.carving import regions_beside
from whitneycell.meshing.levelset.contacts import Contacts
from whitneycell.meshing.levelset.draft import INTERFACE, RIM, Draft, edges_of, ends_of
from whitneycell.meshing.levelset.patches import Patches, dot, norm
from whitneycell.meshing.levelset.sampling import Samples
from whitneycell.meshing.levelset.sizes import Sources
from whitneycell.meshing.protocol import MeshCell
from whitneycell.meshing.solids.lengths import THINNEST

_AT_EDGES = 0.7  # coarsening leaves longer edges than Gmsh does for the same size
_SHARP_CONTRAST = 4  # past it, the size grows more slowly from a contact
_CUSP = (0.03, 0.45)  # the least and the greatest size at a contact, over its radius
_TETRAHEDRA_PER_SQUARE, _TETRAHEDRA_PER_CONTACT = 3.0, 100


class Demands:
    def __init__(self, request: MeshCell, size: Array, scale: float) -> None:
        self._request, self._sizing, self._scale = request, request.sizing, scale
        self._waves = np.array(self._sizing.wavenumbers or np.zeros(len(request.names)), complex)
        self._metals = request.metals
        self._at_surface = self._sizing.radians / abs(self._waves).clip(1e-30)
        self._deep = np.where(self._metals, np.inf, self._at_surface)
        self._sources, self._cusps = Sources(size), Sources(size)
        self._contacts: Contacts | None = None

    def sizes_of(self, draft: Draft) -> Array:
        """The size wanted at each vertex."""
        sizes = self._sources.graded(draft.points, self._sizing.largest, self._sizing.growth)
        sizes = np.minimum(
            sizes, self._cusps.graded(draft.points, self._sizing.largest, 0.6 * self._sizing.growth)
        )
        if self._deep.min() < self._sizing.largest:
            np.minimum.at(sizes, draft.tetrahedra >> 3, self._deep[draft.regions, None])
        return sizes

    def check_cost(self, samples: Samples, contacts: Contacts, volumes: Array) -> None:
        """Refuse, before any meshing, a mesh that is sure to be too large."""
        count, sizing = len(volumes), self._sizing
        sizes = 2 * np.pi / sizing.per_circle * samples.radii
        curved = np.bincount(samples.regions, _TETRAHEDRA_PER_SQUARE * samples.areas / sizes**2, count)
        curved += _TETRAHEDRA_PER_CONTACT * np.bincount(contacts.sides.max(axis=1), minlength=count)
        areas = np.bincount(samples.regions, samples.areas, count)
        costs = []
        for region, name in enumerate(self._request.names):
            wave = self._at_surface[region]
            costs.append((curved[region], curved_advice(name, sizing)))
            if self._metals[region]:
                costs.append(
                    (3 * _TETRAHEDRA_PER_SQUARE * areas[region] / wave**2, skin_advice(name, wave, sizing))
                )
            else:
                costs.append(
                    (TETRAHEDRA_PER_CUBE * volumes[region] / wave**3, wave_advice(name, wave, sizing))
                )
        check_costs(costs)

    def add_contacts(self, contacts: Contacts) -> Array:
        """Ask for small elements at contacts, and return their sizes. Metals that touch are refused."""
        is_metal = self._metals[contacts.sides].all(axis=1) | self._metals[contacts.between]
        for row in np.flatnonzero(is_metal & (abs(contacts.gaps) < THINNEST))[:1]:
            regions = sorted({*contacts.sides[row], contacts.between[row]} - {0})
            raise InputError(
                f"two surfaces of {' and '.join(self._request.names[region] for region in regions)} are "
                f"tangent near {place(contacts.points[row], self._scale)}, and for a metal all depends on "
                f"whether they touch. {TANGENCY_REMEDY}"
            )
        # Between dielectrics the field gathers within a distance of the radius over the contrast.
        squares = np.where(self._metals, np.inf, abs(self._waves).clip(1e-30) ** 2)
        with np.errstate(invalid="ignore"):
            contrasts = squares[contacts.sides].min(axis=1) / squares[contacts.between]
        contrasts = np.where(is_metal, np.inf, np.nan_to_num(contrasts).clip(1))
        floors = np.where(is_metal, 0, (1.3 / contrasts).clip(*_CUSP)) * contacts.radii
        necks = np.sqrt(abs(contacts.gaps) * contacts.radii / 2)
        sizes = self._sizing.gap / 2 * np.maximum(necks, floors)
        is_sharp = contrasts > _SHARP_CONTRAST
        self._sources.add(contacts.points[~is_sharp], sizes[~is_sharp])
        self._cusps.add(contacts.points[is_sharp], sizes[is_sharp])
        self._contacts, self._contrasts = contacts, contrasts
        return np.asarray(sizes)

    def sensitivity(self, points: Array) -> Array:
        """How many times more than elsewhere a misplaced surface matters at each point.

        In a cusp the field is the drop of potential from one body to the next, over the gap. A finite
        contrast acts like a wider gap. The power and the divisor are fitted to lattices of spheres.
        """
        if self._contacts is None or not len(self._contacts.points):
            return np.ones(len(points))
        contacts, box = self._contacts, self._request.box
        distances, nearest = KDTree(contacts.points % box % box, boxsize=box).query(points)
        radii, contrasts = contacts.radii[nearest], self._contrasts[nearest].clip(1.01, 1e6)
        gaps = abs(contacts.gaps[nearest]) + distances**2 / radii + 2 * radii / (contrasts - 1) ** 1.5
        return np.asarray(1 + (2 * radii / gaps) ** 2 / (4 * contrasts.clip(max=8)))

    def add_surfaces(self, draft: Draft, patches: Patches) -> None:
        """Ask for small elements along sharp edges, and on surfaces into which a wave decays."""
        is_rim, is_sheet = draft.owners == RIM, draft.owners > 0
        sides = np.vstack([regions_beside(draft), draft.owners]) * ~is_rim  # the two regions, and the sheet's
        kinds, corners = np.array(self._request.kinds), draft.at(draft.marks)
        (rows,) = np.nonzero((kinds[sides[0]] != kinds[sides[1]]) | is_sheet | is_rim)
        areas = norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])) / 2
        decays = self._metals[sides] | (is_sheet & (sides == draft.owners))
        waves = np.where(decays, self._at_surface[sides], np.inf).min(axis=0)
        self._add_triangles(corners[rows], areas[rows], waves[rows], sides[:, rows].max(axis=0))

        keys, conducts = self.sharp_edges(draft, patches)
        start, end = ends_of(keys)
        parts = _part_sizes(draft, rows, areas * np.where(is_sheet, 3, 1))[start >> 3]
        sizes = _AT_EDGES * parts * np.where(conducts, self._sizing.conductor_corner, self._sizing.corner)
        self._sources.add_lines(draft.at(start), draft.at(end), sizes)

    def sharp_edges(self, draft: Draft, patches: Patches) -> tuple[Array, Array]:
        """The keys of the rims and of the sharp edges between materials, and whether each conducts."""
        sides = regions_beside(draft) * (draft.owners != RIM)
        kinds, is_sheet = np.array(self._request.kinds)[sides], draft.owners != INTERFACE
        conducts = np.array(self._request.conductors)[sides].any(axis=0) | is_sheet
        return _sharp_edges(draft, patches, np.flatnonzero((kinds[0] != kinds[1]) | is_sheet), conducts)

    def _add_triangles(self, corners: Array, areas: Array, sizes: Array, regions: Array) -> None:
        counts = np.ceil(3 * areas / sizes**2 * (sizes < self._sizing.largest)).astype(int)
        if counts.any():
            worst = counts.argmax()
            advice = skin_advice(self._request.names[regions[worst]], sizes[worst], self._sizing)
            check_costs([(_TETRAHEDRA_PER_SQUARE * counts.sum(), advice)])
            rows = np.repeat(np.arange(len(counts)), counts)
            weights = np.random.default_rng(0).dirichlet(np.ones(3), len(rows))
            self._sources.add(np.einsum("nk,nkx->nx", weights, corners[rows]), sizes[rows])


def _sharp_edges(draft: Draft, patches: Patches, rows: Array, conducts: Array) -> tuple[Array, Array]:
    """The keys of the edges at which some marks meet at an angle, and whether any of those conducts."""
    keys, first, edges = np.unique(
        edges_of(draft.marks[rows]).ravel(), return_index=True, return_inverse=True
    )
    middles = draft.at(draft.marks[rows][:, TRIANGLE_EDGES]).mean(axis=2).reshape(-1, 3)
    normals = patches.measure(draft.patches[rows].repeat(3), middles)[1]
    is_bent = abs(dot(normals, normals[first[edges]])) < np.cos(np.radians(REFINED_DEGREES))
    # In a mirror a mark meets its own image.
    sides = draft.mirror_sides()[draft.marks[rows][:, TRIANGLE_EDGES] >> 3].reshape(-1, 2, 3)
    leans = (abs(normals) * (sides[:, 0] * sides[:, 1] > 0)).max(axis=1)
    is_bent |= abs(1 - 2 * leans**2) < np.cos(np.radians(REFINED_DEGREES))
    is_sharp = np.bincount(edges, is_bent) > 0
    return keys[is_sharp], np.bincount(edges, conducts[rows].repeat(3))[is_sharp] > 0


def _part_sizes(draft: Draft, rows: Array, areas: Array) -> Array:
    """For each vertex, the side of a cube with as much surface as the connected marks that it is on."""
    marks = draft.marks[rows] >> 3
    parts = components(len(draft.points), marks[:, :2].ravel(), marks[:, 1:].ravel())
    copies = np.prod(
        [1 + (np.bincount(parts, abs(own), len(parts)) > 0) for own in draft.mirror_sides().T], axis=0
    )
    sides = np.sqrt(copies * np.bincount(parts[marks[:, 0]], areas[rows], len(parts)) / 6)
    return np.asarray(sides[parts].clip(1e-3, np.median(draft.size)))
