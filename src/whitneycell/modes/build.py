"""From the name of a mode family, or from a measurement where none is named, to the family."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.errors import InputError
from whitneycell.base.parallel import side_by_side
from whitneycell.base.settings import Progress, Report, Settings
from whitneycell.materials.filling import Filling
from whitneycell.maxwell.boundaries.periodic import LATTICE
from whitneycell.maxwell.formulation import FOR_E, FOR_H
from whitneycell.maxwell.operator import Operator
from whitneycell.maxwell.problem import SplitProblem
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.modes.bloch import BlochModes
from whitneycell.modes.boundary_value import BothModes, BoundaryValueModes
from whitneycell.modes.family import Family, ModeSet
from whitneycell.modes.mixed import MixedModes
from whitneycell.modes.periodic import PeriodicModes
from whitneycell.modes.survey import Survey, cut_faces, faces_with_conductors, sampled_wavelengths, survey

# Errors of the wavenumbers past which Bloch waves are taken. Where a face cuts something, the largest of
# the sweep counts. Elsewhere a tenth of the wavelengths may exceed it: those of a resonance, with a warning.
_LARGEST_IF_CUT, _USUAL_IF_CLEAR = 4e-3, 1.2e-2
_MOST_SIDE_BY_SIDE = 60_000  # unknowns of one parity; with more, memory counts, and one solve fills the cores
_SURVEYING = "Estimating the error"


@dataclass(frozen=True, eq=False)
class Choice:
    name: str
    family: Family
    compared: ModeSet  # the same modes at the order to compare with
    survey: Survey | None  # at that order too; None for a mesh that is not periodic
    uses_bloch_waves: Array  # (3,) along each axis; for a cell in a box, where the lattice needs them
    solved: ModeSet | None = None  # the modes themselves, if they were found beside the survey


def choose_family(
    mesh: CellMesh,
    filling: Filling,
    settings: Settings,
    orders: tuple[int, int],
    progress: Progress,
    wants_modes: bool,
) -> Choice:
    """Assemble the family for two orders, and solve at the second.

    If the caller `wants_modes` of the first, and they are sure to be periodic, they are solved meanwhile.
    """
    name, (order, other_order), report = settings.modes, orders, partial(progress, _SURVEYING)
    touched = " and ".join(np.array(list("xyz"))[faces_with_conductors(mesh, filling)])
    if touched and name not in ("auto", "bloch"):
        raise InputError(
            f"A conductor touches the cell's {touched} faces, where modes={name!r} prescribes a "
            'field that the conductor forbids. Leave modes out, use modes="bloch", or move a conductor that '
            "is not endless clear of the faces."
        )
    if name in ("electric", "magnetic", "both"):
        measured, axes = None, np.zeros(3, bool)
        if not mesh.mismatch:
            lattice = _periodic(mesh, filling, settings, other_order)
            measured, axes = _measure(lattice, other_order, True, lambda done: report(done / 2))
        family = _boxed(mesh, filling, settings, orders)
        compared = family.modes(other_order, lambda done: report((1 + done) / 2), rough=True)
        return Choice(name, family, compared, measured, axes)

    require_periodic(mesh, f"modes={name!r}")
    periodic = _periodic(mesh, filling, settings, max(orders))
    if touched or name == "bloch":
        everywhere = np.arange(len(filling.wavelengths))
        measured = survey(periodic, other_order, report, everywhere, whole=True, uniform=False)
        return _chosen(periodic, measured, np.ones(3, bool))

    def choose(report: Report) -> Choice:
        return _chosen(periodic, *_measure(periodic, other_order, name == "auto", report))

    is_small = periodic.problem.count(order) <= _MOST_SIDE_BY_SIDE * 2 ** len(mesh.mirrors)
    if wants_modes and is_small and (name == "periodic" or not cut_faces(periodic.problem.operator).any()):
        choice = _beside_periodic_modes(choose, periodic, order, progress)
    else:
        choice = choose(report)
    if choice.family is periodic:
        periodic.release(orders)
    return choice


def _chosen(periodic: PeriodicModes, measured: Survey, axes: Array) -> Choice:
    if measured.bloch and (measured.periodic is None or (axes & measured.is_cut).any()):
        return Choice("bloch", BlochModes(periodic), measured.bloch, measured, axes)
    assert measured.periodic is not None
    if axes.any():
        compared = replace(measured.periodic, face_response=measured.response(axes))
        return Choice(
            "periodic", MixedModes(periodic, np.flatnonzero(axes).tolist()), compared, measured, axes
        )
    return Choice("periodic", periodic, measured.periodic, measured, axes)


def _beside_periodic_modes(
    choose: Callable[[Report], Choice], periodic: PeriodicModes, order: int, progress: Progress
) -> Choice:
    def choose_and_add(report: Report) -> tuple[Choice, Callable[[ModeSet], ModeSet]]:
        choice = choose(lambda done: report(done / 2))
        if not isinstance(mixed := choice.family, MixedModes):
            return choice, lambda modes: modes
        waves = mixed.waves(order, lambda done: report((1 + done) / 2))
        return choice, lambda modes: mixed.with_waves(modes, waves)

    stages: dict[str, Callable[[Report], Any]] = {
        _SURVEYING: choose_and_add,
        "Solving": partial(periodic.modes, order),
    }
    (choice, completed), modes = side_by_side(stages, progress)
    return replace(cast("Choice", choice), solved=completed(modes))


def _measure(periodic: PeriodicModes, order: int, may_choose: bool, report: Report) -> tuple[Survey, Array]:
    """The survey, and the axes along which Bloch waves are needed: all, if a face that is cut needs them."""
    operator = periodic.problem.operator
    sampled, everywhere = sampled_wavelengths(operator), np.arange(len(operator.k))
    # Where a face is cut they are likely to be, and a survey without them would be in vain.
    is_likely = may_choose and len(sampled) == len(everywhere) and bool(cut_faces(operator).any())
    measured = survey(periodic, order, report, sampled, whole=is_likely)
    axes = np.quantile(measured.jump_error, 0.9, axis=0, method="higher") > _USUAL_IF_CLEAR
    axes = may_choose & (axes | (measured.jump_error[:, measured.is_cut] > _LARGEST_IF_CUT).any())
    if axes.any() and measured.bloch_response is None:
        measured = survey(periodic, order, report, everywhere, whole=bool((axes & measured.is_cut).any()))
    return measured, axes


def require_periodic(mesh: CellMesh, user: str) -> None:
    if mesh.mismatch:
        raise InputError(
            f"{user} needs a periodic mesh, but {mesh.mismatch.rstrip('.')}. Mesh opposite faces alike; "
            'only modes="electric", "magnetic" and "both" do without.'
        )


def _periodic(mesh: CellMesh, filling: Filling, settings: Settings, order: int) -> PeriodicModes:
    problem = SplitProblem(Operator(mesh, filling, order), LATTICE, settings.solver)
    return PeriodicModes(problem, settings.sweep == "auto")


def _boxed(
    mesh: CellMesh, filling: Filling, settings: Settings, orders: tuple[int, int]
) -> BothModes | BoundaryValueModes:
    families = []
    for name, formulation in (("electric", FOR_H), ("magnetic", FOR_E)):
        if settings.modes in (name, "both"):
            problem = SplitProblem(Operator(mesh, filling, max(orders), formulation), (), settings.solver)
            families.append(BoundaryValueModes(problem, settings.sweep == "auto"))
            families[-1].release(orders)
    return BothModes(*families) if settings.modes == "both" else families[0]
