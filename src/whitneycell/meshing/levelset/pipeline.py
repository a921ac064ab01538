"""From the terms of a cell's inclusions to a curved periodic mesh, with a measure of its error of shape."""

from collections.abc import Callable
from dataclasses import astuple, replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.limits import MAX_GRID_TETRAHEDRA
from whitneycell.geometry.shapes.minimal import scattered
from whitneycell.mesh import jacobian
from whitneycell.mesh.cell_mesh import OPPOSITE_EDGES, CellMesh, InclusionVolume
from whitneycell.mesh.reflection import image_leaders, reflected, with_images
from whitneycell.mesh.sheets import add_sheet_images
from whitneycell.meshing import mending
from whitneycell.meshing.advice import TooFineError, check_count, curved_advice
from whitneycell.meshing.faces import place
from whitneycell.meshing.levelset.carving import carve, keep_needed_marks, refine_grid
from whitneycell.meshing.levelset.contacts import Contacts, find_contacts
from whitneycell.meshing.levelset.curving import Misfit, curved_mesh, misfit
from whitneycell.meshing.levelset.demands import Demands
from whitneycell.meshing.levelset.draft import RIM, Draft, distinct, edges_of, ends_of, grid_draft, lookup
from whitneycell.meshing.levelset.improving import Improver
from whitneycell.meshing.levelset.sampling import TooManySamplesError, sample_surfaces
from whitneycell.meshing.levelset.scene import Scene
from whitneycell.meshing.levelset.settling import Gauge
from whitneycell.meshing.levelset.sizes import Sources
from whitneycell.meshing.levelset.staging import stage
from whitneycell.meshing.protocol import MeshCell
from whitneycell.meshing.quarter_points import move_to_quarter_points
from whitneycell.meshing.setback import set_back
from whitneycell.meshing.solids.bodies import Field
from whitneycell.meshing.solids.lengths import THINNEST
from whitneycell.meshing.solids.terms import Term

_GRID_EDGE = 1.6  # the longest near a surface, over its radius: a wire then holds a chain of vertices
_GRID_RADIUS = 0.14  # a flatter surface gets the grid of this one
_GRID_PER_SQUARE = 45  # elements of the grid, on a square of the radius
_ANGLE = 1.75  # the most between the normals along an edge, over the mean that `per_circle` asks for
_WIDEST_ANGLE = 1.35
_QUALITY = 0.21
_USUAL_SURFACE = 120  # in squares of its radius: that of a gyroid
_THRIFTS = (0.75, 1.6)  # the least and the most by which less or more surface changes the two
_PROBES = 64**3
_MOST_REFINEMENTS, _POLISHINGS = 12, 6


def level_set_mesh(
    request: MeshCell, inclusions: list[list[Term]], size: Array, progress: Callable[[float], None]
) -> CellMesh:
    """The mesh of a box with the scaled sides `size`. It raises nothing but an InputError."""
    scale, sizing = max(request.size), request.sizing
    scene, demands = stage(inclusions, size, request.lattice), Demands(request, size, scale)
    try:
        samples = sample_surfaces(scene)
    except TooManySamplesError as error:
        raise TooFineError(curved_advice(request.names[error.region], sizing)) from None
    probed = np.bincount(scene.regions_at((scattered(_PROBES) - 0.5) * size), minlength=len(request.names))
    probed = probed * size.prod() / _PROBES
    if _GRID_PER_SQUARE * np.sum(samples.areas / samples.radii**2) > MAX_GRID_TETRAHEDRA:
        name = request.names[np.bincount(samples.regions, samples.areas / samples.radii**2).argmax()]
        raise TooFineError(
            f"the surfaces of {name} curve with a radius of {np.median(samples.radii):.2g} of the cell, "
            "over too large an area to mesh. Check their unit, or take a smaller cell."
        )
    contacts, grazing = find_contacts(scene, samples)
    demands.check_cost(samples, contacts, probed)
    near = Sources(size)
    near.add(samples.points, _GRID_EDGE * samples.radii.clip(max=_GRID_RADIUS))
    near.add(contacts.points, 2 * demands.add_contacts(contacts))
    near.add(*grazing)
    progress(0.1)

    draft = grid_draft(size, min(sizing.largest, 0.25))
    # A sheet that ends at a mirror would seem to have a rim there.
    mirrors = request.mirrors if all(piece.plane is None for piece in scene.pieces) else ()
    for mirror in mirrors:
        draft.halve(mirror.axis)
    refine_grid(draft, near)
    carve(draft, scene, lambda done: progress(0.15 + 0.15 * done))
    # Where there is much surface, its triangles may bend more, and its elements stretch.
    thrift = float(np.clip((np.sum(samples.areas / samples.radii**2) / _USUAL_SURFACE) ** 0.25, *_THRIFTS))
    angle = min(_ANGLE * thrift * 2 * np.pi / sizing.per_circle, _WIDEST_ANGLE)
    improver = Improver(draft, Gauge(scene.patches, angle, _QUALITY / thrift**0.7), demands.sizes_of)
    improver.coarsen(lambda done: progress(0.3 + 0.35 * done))
    improver.relocate()
    demands.add_surfaces(draft, scene.patches)
    for _ in range(_MOST_REFINEMENTS):
        if improver.refine() <= len(draft.tetrahedra) // 200:
            break
        check_count(len(draft.tetrahedra) * 2 ** len(mirrors) / 2, sizing)
        improver.swap(2)
        improver.relocate()
    for count in range(_POLISHINGS):
        progress(0.7 + 0.2 * count / _POLISHINGS)
        before = len(draft.tetrahedra)
        improver.coarsen()
        improver.swap(4)
        improver.relocate()
        if count and len(draft.tetrahedra) > 0.93 * before:
            break
    progress(0.9)
    keep_needed_marks(draft)
    if thrift < _THRIFTS[1]:
        _split_flat_elements(improver)
    mesh, marks = curved_mesh(draft, scene.patches, demands.sensitivity, scale)
    mesh = add_sheet_images(mending.straighten(mesh))
    between = misfit(mesh, marks, draft, scene.patches, demands.sensitivity, len(request.names))
    between = Misfit(*(with_images(amounts, mirrors) for amounts in astuple(between)))
    mesh = _measured(reflected(mesh, mirrors), between, scene, request, inclusions, probed)
    mesh = _sharpened(mesh, marks, draft, demands.sharp_edges(draft, scene.patches), request)
    return replace(mesh, notes=(*mesh.notes, *_about_contacts(contacts, scale)))


def _split_flat_elements(improver: Improver) -> None:
    """With two facets on one smooth surface, an element would be flat along their common edge."""
    draft = improver.draft
    keys, patches = edges_of(draft.marks).ravel(), draft.patches.repeat(3)
    curved = distinct(keys[np.isfinite(improver.gauge.patches.radii[patches])])
    order = np.lexsort((patches, keys))
    keys, patches = keys[order], patches[order]
    creases = distinct(keys[1:][(keys[1:] == keys[:-1]) & (patches[1:] != patches[:-1])])
    edges = edges_of(draft.tetrahedra)
    inner, smooth = (
        lookup(distinct(keys), edges) < 0,
        (lookup(curved, edges) >= 0) & (lookup(creases, edges) < 0),
    )
    flat = distinct(edges[inner & (inner.sum(axis=1, keepdims=True) == 1) & smooth[:, OPPOSITE_EDGES]])
    if len(flat):
        draft.split(flat)
        improver.relocate()


def _sharpened(
    mesh: CellMesh, marks: Array, draft: Draft, edges: tuple[Array, Array], request: MeshCell
) -> CellMesh:
    """With the nodes beside conductors' edges moved as on the exact route. `marks` are in its own numbers."""
    keys, conducts = edges
    if not conducts.any():
        return mesh
    number, is_sharp = (
        image_leaders(mesh)[0],
        np.isin(draft.marks >> 3, np.array(ends_of(keys[conducts])) >> 3),
    )
    is_singular, on_rim = (
        np.isin(number, number[nodes]) for nodes in (marks[is_sharp], marks[draft.owners == RIM])
    )
    mesh = move_to_quarter_points(mesh, is_singular, on_rim)
    on_rim &= ~np.isin(number, number[mesh.tetrahedra[np.array(request.conductors)[mesh.regions]]])
    if request.sizing.setback and on_rim.any():
        return set_back(mesh, on_rim, request.conductors, request.sizing.setback)
    return mesh


def _measured(
    mesh: CellMesh,
    between: Misfit,
    scene: Scene,
    request: MeshCell,
    inclusions: list[list[Term]],
    probed: Array,
) -> CellMesh:
    """The mesh with its volumes, its error of shape, and doubts about what it may have lost.

    The surfaces were fitted to enclose the right volume, so the error is their distance from the true ones,
    whichever side they lie on. Points scattered through the cell show what has no surface in the mesh at all.
    """
    names, cube = request.names, mesh.scale**3
    meshed = np.bincount(mesh.regions, jacobian.volumes(mesh.points[mesh.tetrahedra]), len(names))
    exact, misplaced, doubts = meshed + between.missing, between.weighted.copy(), []
    share = mesh.size.prod() / _PROBES
    noise = 3 * np.sqrt(share * np.minimum(probed, mesh.size.prod() - probed).clip(0)) + 4 * share
    for region in np.flatnonzero(abs(probed - exact) > noise + between.misplaced).tolist():
        misplaced[region] += abs(probed - meshed)[region]
        exact[region] = probed[region]
        if region:
            doubts.append(
                f"The mesh gives {names[region]} a volume of {meshed[region] * cube:.3g}, where its shape "
                f"has about {probed[region] * cube:.3g}: some of it is too thin for the level set to find."
            )
    for region, terms in enumerate(inclusions, 1):
        for part in (part for term in terms for part in term.every_part()):
            if isinstance(part.body, Field):
                misplaced[region] += part.body.lost
                if part.body.lost_at is not None:
                    where = place(scene.wrapped(part.offset + part.rotation @ part.body.lost_at), mesh.scale)
                    doubts.append(
                        f"Smoothing removed features of {names[region]} that are under about "
                        f"{2 * part.body.resolution.max() * mesh.scale:.2g} thick, such as one near {where}."
                    )
    present = {*mesh.regions.tolist(), *mesh.sheet_owners.tolist()}
    return replace(
        mesh,
        volumes=tuple(
            InclusionVolume(name, float(meshed[region] * cube), float(exact[region] * cube))
            for region, name in enumerate(names[1:], 1)
        ),
        absent=tuple(name for region, name in enumerate(names[1:], 1) if region not in present),
        misplaced=float(misplaced[1:].sum() / exact[1:].sum()) if exact[1:].sum() > 0 else 0.0,
        doubts=tuple(doubts),
    )


def _about_contacts(contacts: Contacts, scale: float) -> list[str]:
    touching = contacts.points[abs(contacts.gaps) < THINNEST]
    return [
        f"Surfaces touch, as near {place(point, scale)}. The shapes keep their sizes. Only the tip of each "
        "cusp, which no element can fill, is left slightly open or closed, and that counts in the error "
        "estimate."
        for point in touching[:1]
    ]
