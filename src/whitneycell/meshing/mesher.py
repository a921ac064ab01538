"""From a cell to its mesh, by OpenCASCADE and Gmsh where they are quick, and else by a level set."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import islice

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.errors import InputError
from whitneycell.base.settings import Progress, silent
from whitneycell.geometry.cell import Cell
from whitneycell.geometry.meshed_cell import MeshedCell
from whitneycell.geometry.shapes.composition import has_surface_bodies, leaves
from whitneycell.geometry.shapes.imported import CadShape
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.meshing import routes
from whitneycell.meshing.advice import TANGENCY_REMEDY, TooFineError, check_box
from whitneycell.meshing.process import run_kernel
from whitneycell.meshing.protocol import Failure, MeshCell, Tessellate
from whitneycell.meshing.sizing import Sizing
from whitneycell.meshing.solids.bodies import Body
from whitneycell.meshing.solids.expansion import Expansion
from whitneycell.meshing.solids.faceted import Faceted
from whitneycell.meshing.solids.lengths import rounded
from whitneycell.meshing.solids.terms import Term
from whitneycell.meshing.strategies import STRATEGIES, Strategy
from whitneycell.meshing.symmetry import Symmetry

_LOG = logging.getLogger(__name__)
# The exact route's processor time, beside what a large mesh earns. It has longer where it is much the better:
# with a conductor's edges, or a CAD file's.
_PATIENCE, _LONG_PATIENCE = 8.0, 60.0
_MIRRORED_ATTEMPTS = 3
_LEFT_OUT = (
    "is not PEC, so the surface bodies of its CAD file, which have no thickness, are left out. Read them "
    'apart with bodies="sheets", and the rest with bodies="solids".'
)


def mesh_cell(
    cell: Cell, sizing: Sizing, strategies: Mapping[str, Strategy] = STRATEGIES, progress: Progress = silent
) -> CellMesh:
    """A periodic mesh of the cell, or the one that it came with. No `strategies` means the level set."""
    if isinstance(cell, MeshedCell):
        return cell.mesh
    request, done = mesh_request(cell, sizing, STRATEGIES["standard"]), [0.0]

    def report(fraction: float) -> None:
        if fraction > done[0]:
            done[0] = fraction
            progress("Meshing", fraction)

    check_box(request.box, max(cell.size), sizing)
    reason = routes.has_no_drawing(cell) if strategies else "that was asked for"
    terms = _terms(request, smooths=bool(reason)) if reason or not _has_cad(request) else None
    twins: tuple[int, ...] = (0, 1, 2)
    if terms is not None:
        symmetry = Symmetry(request, terms)
        request, twins = replace(request, mirrors=symmetry.mirrors()), symmetry.twins()
    if reason:
        mesh = _by_level_set(request, reason, report, terms)
    else:
        mesh = _by_either_route(cell, request, terms, strategies, report)
    left_out = [
        f"{name} {_LEFT_OUT}"
        for name, inclusion in zip(cell.region_names[1:], cell.inclusions, strict=True)
        if has_surface_bodies(inclusion.shape) and not inclusion.material.is_perfect_conductor
    ]
    return replace(mesh, doubts=(*mesh.doubts, *left_out), lattice=cell.lattice, twins=twins)


def mesh_request(cell: Cell, sizing: Sizing, strategy: Strategy) -> MeshCell:
    """What the kernel must know for one attempt."""
    materials = cell.materials
    return MeshCell(
        size=cell.size,
        unit=cell.unit,
        shapes=tuple(inclusion.shape for inclusion in cell.inclusions),
        names=cell.region_names,
        kinds=tuple(map(materials.index, materials)),
        conductors=tuple(m.is_perfect_conductor or n in sizing.metals for n, m in enumerate(materials)),
        perfect=tuple(material.is_perfect_conductor for material in materials),
        sizing=sizing,
        strategy=strategy,
        lattice=cell.lattice,
    )


def _has_cad(request: MeshCell) -> bool:
    return any(isinstance(leaf, CadShape) for shape in request.shapes for leaf in leaves(shape))


def _by_either_route(
    cell: Cell,
    request: MeshCell,
    terms: list[list[Term]] | None,
    strategies: Mapping[str, Strategy],
    report: Callable[[float], None],
) -> CellMesh:
    has_cad = _has_cad(request)
    reason = routes.has_many_facets(cell)
    if terms is not None and not reason:
        if reason := routes.has_many_grains(terms, request.box, request.lattice):
            return _by_level_set(request, reason, report)
        reason = routes.has_crowded_joints(terms, request.box, request.lattice)
    outcome: CellMesh | InputError | None = None
    if reason:
        try:
            outcome = _by_level_set(request, reason, report)
            if not outcome.doubts:
                return outcome
        except TooFineError as error:
            outcome = error
    has_edges = any(2 in shape.dimensions for shape in request.shapes) or any(request.conductors)
    patience = _LONG_PATIENCE if has_cad or has_edges or isinstance(outcome, CellMesh) else _PATIENCE
    try:
        answer = _by_drawing(
            replace(request, patience=patience / 2 if outcome else patience), strategies, report
        )
    except InputError:
        if not isinstance(outcome, CellMesh):
            raise
        return outcome
    if isinstance(answer, CellMesh):
        return answer
    if isinstance(outcome, InputError):
        raise outcome
    if answer.touching and request.metals[list(answer.touching)].all():
        raise InputError(
            f"{answer.reason}, and for a metal all depends on whether they touch. {TANGENCY_REMEDY}"
        )
    return outcome or _by_level_set(request, answer.reason, lambda done: report(0.5 + done / 2))


def _by_drawing(
    request: MeshCell, strategies: Mapping[str, Strategy], report: Callable[[float], None]
) -> CellMesh | Failure:
    """The mesh of the first strategy that succeeds while the patience lasts."""
    started, contact = time.monotonic(), None
    if request.mirrors and (mesh := _by_reflecting(request, strategies, started, report)):
        return mesh
    request = replace(request, mirrors=())
    for name, strategy in strategies.items():
        answer = run_kernel(replace(request, strategy=strategy), started, report)
        if not isinstance(answer, Failure):
            return answer
        _LOG.debug("the strategy %r, with the nudge %s, failed: %s", name, request.nudge, answer.reason)
        nudge = np.where(request.nudge == 0, answer.nudge, request.nudge)
        request = replace(request, nudge=nudge, patience=request.patience - answer.seconds)
        # A sliver can pass for a tangency once, so that has one more attempt.
        if contact or answer.is_final or request.patience <= 0:
            break
        contact = answer if answer.touching else None
    return contact or answer


def _by_reflecting(
    request: MeshCell, strategies: Mapping[str, Strategy], started: float, report: Callable[[float], None]
) -> CellMesh | None:
    """The mesh from its part, unless that gives trouble. Only the whole cell may then refuse or fail."""
    request = replace(request, patience=request.patience / 2)
    for name, strategy in islice(strategies.items(), _MIRRORED_ATTEMPTS):
        try:
            answer = run_kernel(replace(request, strategy=strategy), started, report)
        except InputError:
            break
        if not isinstance(answer, Failure):
            return answer
        _LOG.debug("the strategy %r, with mirrors, failed: %s", name, answer.reason)
        nudge = np.where(request.nudge == 0, answer.nudge, request.nudge)
        request = replace(request, nudge=nudge, patience=request.patience - answer.seconds)
        breaks_mirror = any(nudge[mirror.axis] for mirror in request.mirrors)
        if breaks_mirror or answer.touching or answer.is_final or request.patience <= 0:
            break
    return None


def _by_level_set(
    request: MeshCell, reason: str, report: Callable[[float], None], terms: list[list[Term]] | None = None
) -> CellMesh:
    from whitneycell.meshing.levelset.pipeline import level_set_mesh  # SciPy is slow to import

    mesh = level_set_mesh(request, terms or _terms(request, smooths=True), request.box, report)
    note = (
        f"The cell was meshed by a level set, since {reason}. Its error of shape, {mesh.misplaced:.1e} of "
        "the inclusions' volume, counts in the error estimate."
    )
    return replace(mesh, notes=(note, *mesh.notes))


def _terms(request: MeshCell, smooths: bool = False) -> list[list[Term]]:
    expansion = Expansion(
        request.box, max(request.size), request.unit, Strategy(0, 1), request.lattice, _tessellated, smooths
    )
    rows = zip(request.names[1:], request.shapes, request.perfect[1:], strict=True)
    return [expansion.inclusion(name, shape, conducts, np.zeros(3)) for name, shape, conducts in rows]


def _tessellated(shape: CadShape, unit: str | None, scale: float, conducts: bool) -> list[tuple[Body, Array]]:
    if shape.bodies == "sheets" or (shape.bodies == "both" and conducts):
        raise InputError(
            "this cell can be meshed only by a level set, which cannot take the surface bodies of a CAD "
            "file. Draw them as a Prism, read them from GDSII, or give them a thickness."
        )
    answer = run_kernel(Tessellate(shape, unit, scale))
    if isinstance(answer, Failure):
        raise InputError(f"the surfaces of its CAD file could not be meshed: {answer.reason}")
    points, triangles = answer
    center = rounded((points.min(axis=0) + points.max(axis=0)) / 2)
    return [(Faceted(np.ptp(points, axis=0) / 2, points - center, triangles), center)]
