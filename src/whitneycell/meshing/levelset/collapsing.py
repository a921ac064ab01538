"""Removing vertices, each by merging it into a neighbour, where the surfaces and the sizes allow."""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.meshing.levelset.draft import RIM, Draft, distinct, lookup
from whitneycell.meshing.levelset.patches import dot, norm
from whitneycell.meshing.levelset.settling import Gauge
from whitneycell.meshing.levelset.stars import Shells, Stars, least_of, most_of

_SLIVER = 0.02  # under this quality, a merger may make things worse on the way to making them better
_WIDEST = 0.75  # of an edge along an axis, over the box's side
_SHORT = 0.1  # an edge this much shorter than those round it hardly changes them when it goes
_NEAR = 1e-3  # of a curved patch's radius: a vertex so close to it may stand for one on it


def collapse(
    draft: Draft, gauge: Gauge, chosen: Array, longest: Array, tries: int, fallbacks: Array | None = None
) -> Array:
    """Merge the chosen vertices, of which no element holds two. Returns those whose elements changed.

    `longest` holds the longest edge for each vertex, and the nearest `tries` neighbours are tried. A vertex
    with a code in `fallbacks` merges with that one, unless another gives better elements.
    """
    shells, marks, count = Shells(draft, chosen), Stars(draft.marks, chosen), len(chosen)
    vertices, targets, moves = _candidates(draft, shells, marks, tries)

    places, rows = shells.spread(vertices)
    first, second, third = shells.facets[rows].T - (targets[places] | shells.codes[rows] & 7)
    stays = (first != 0) & (second != 0) & (third != 0)
    places, rows = places[stays], rows[stays]
    qualities = least_of(places, shells.bases.quality(rows, moves[places]), len(vertices))
    is_fallback = np.zeros(len(vertices), bool) if fallbacks is None else fallbacks[vertices] == targets
    if fallbacks is None:
        needed = np.where(shells.worst < _SLIVER, shells.worst / 2, shells.worst).clip(1e-14, gauge.quality)
    else:
        needed = 1.01 * most_of(vertices[is_fallback], qualities[is_fallback], count).clip(1e-14)
    allowed = qualities >= needed[vertices]

    places, rows = places[allowed[places]], rows[allowed[places]]
    spans = shells.offsets[rows] - moves[places, None]
    reach = most_of(shells.vertices, dot(shells.offsets, shells.offsets).max(axis=1), count)
    is_short = dot(moves, moves) < _SHORT**2 * reach[vertices]
    limits = np.minimum(
        longest[vertices[places], None],
        0.5 * (longest[shells.facets[rows] >> 3] + longest[targets[places] >> 3, None]),
    )
    # An edge that the target has already is no new fault.
    own = (
        lookup(
            distinct(_joined(shells, vertices, targets, allowed)), places[:, None] << 32 | shells.facets[rows]
        )
        >= 0
    )
    too_long = (dot(spans, spans) > limits**2) & ~is_short[places, None] & ~own
    allowed[places[too_long.any(axis=1) | np.any(abs(spans) > _WIDEST * draft.size, axis=(1, 2))]] = False
    allowed[allowed] = _keep_surfaces(
        draft, gauge, marks, vertices[allowed], targets[allowed], is_short[allowed]
    )

    (options,) = np.nonzero(allowed | is_fallback)
    options = options[np.argsort(-qualities[options], kind="stable")]
    best = options[np.unique(vertices[options], return_index=True)[1]]
    merged = 8 * np.arange(count)
    merged[vertices[best]] = targets[best]
    changed = np.zeros(count, bool)
    changed[shells.facets[merged[shells.vertices] != 8 * shells.vertices] >> 3] = True
    kept = _merge(draft.tetrahedra, shells, merged)
    draft.tetrahedra, draft.regions = draft.tetrahedra[kept], draft.regions[kept]
    draft.keep_marks(_merge(draft.marks, marks, merged))
    return changed


def _joined(shells: Shells, vertices: Array, targets: Array, allowed: Array) -> Array:
    """Keys of each allowed candidate with each corner that shares an element with its vertex and target."""
    (numbers,) = np.nonzero(allowed)
    places, rows = shells.spread(vertices[numbers])
    holds = np.any(
        shells.facets[rows] == (targets[numbers[places]] | shells.codes[rows] & 7)[:, None], axis=1
    )
    return np.asarray(numbers[places[holds], None] << 32 | shells.facets[rows[holds]])


def _candidates(draft: Draft, shells: Shells, marks: Stars, tries: int) -> tuple[Array, Array, Array]:
    """Vertices, the codes that their first images may merge with, and the vectors to those."""
    walls = draft.walls

    def keys_of(codes: Array, others: Array) -> Array:
        """-1 for a neighbour that is not in all the faces of the box that the vertex is in."""
        own = walls[codes >> 3, None]
        shares = (walls[others >> 3] & own == own) & (others & own == codes[:, None] & 7)
        return np.where(shares, (codes[:, None] >> 3) << 32 | (others - (codes[:, None] & 7)), -1)

    keys = distinct(keys_of(shells.codes, shells.facets))
    keys = keys[keys >= 0]
    # A vertex on a surface moves along it, and one on a rim along that.
    for rows in (np.arange(len(marks.rows)), np.flatnonzero(draft.owners[marks.rows] == RIM)):
        along = distinct(keys_of(marks.codes[rows], draft.marks[marks.rows[rows]]))
        keys = keys[(lookup(distinct(marks.vertices[rows]), keys >> 32) < 0) | (lookup(along, keys) >= 0)]
    vertices, targets = keys >> 32, keys & 0xFFFFFFFF
    if draft.halved:  # two faces have one bit
        sides = draft.mirror_sides()
        stays = np.all(sides[vertices] * sides[targets >> 3] >= 0, axis=1)
        vertices, targets = vertices[stays], targets[stays]
    moves = draft.at(targets) - draft.points[vertices]
    order = np.argsort(vertices + norm(moves) / 2)
    nearest = order[np.arange(len(order)) - np.searchsorted(vertices, vertices) < tries]
    return vertices[nearest], targets[nearest], moves[nearest]


def _keep_surfaces(
    draft: Draft, gauge: Gauge, marks: Stars, vertices: Array, targets: Array, is_short: Array
) -> Array:
    """Whether each merger leaves the marks on their patches, and following them no worse than they must."""
    places, rows = marks.spread(vertices)
    if not len(rows):
        return np.ones(len(vertices), bool)
    old, codes = draft.marks[marks.rows[rows]], targets[places] | marks.codes[rows] & 7
    stays = np.all(old != codes[:, None], axis=1)
    members = distinct((places << 24 | draft.patches[marks.rows[rows]])[~stays])
    places, rows, old, codes = places[stays], rows[stays], old[stays], codes[stays]
    moved, numbers = old == marks.codes[rows, None], draft.patches[marks.rows[rows]]
    bends, tilts, distances = gauge.measure(
        draft,
        np.vstack([np.where(moved, codes[:, None], old), draft.marks[marks.rows]]),
        np.append(numbers, draft.patches[marks.rows]),
    )
    radii = gauge.patches.radii[numbers]
    is_near = (distances[: len(rows)] * moved).max(axis=1) < np.where(np.isinf(radii), 4e-6, _NEAR * radii)
    sound = is_near | (lookup(members, places << 24 | numbers) >= 0)
    for measures in (bends.max(axis=1), tilts):
        before = most_of(marks.vertices, measures[len(rows) :], len(marks.counts)).clip(1)
        sound &= measures[: len(rows)] <= before[vertices[places]] * (1 + 2 * _SHORT * is_short[places])
    return np.asarray(np.bincount(places[~sound], minlength=len(vertices)) == 0)


def _merge(simplices: Array, stars: Stars, merged: Array) -> Array:
    """Put the new codes in place. Returns a mask of the simplices that do not vanish."""
    codes = merged[stars.vertices] | stars.codes & 7
    vanishes = (codes != stars.codes) & np.any(simplices[stars.rows] == codes[:, None], axis=1)
    simplices[stars.rows, stars.corners] = codes
    kept = np.ones(len(simplices), bool)
    kept[stars.rows[vanishes]] = False
    return kept
