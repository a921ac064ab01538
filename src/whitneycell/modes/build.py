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
from whitneycell.maxwell.cut_faces import cut_faces, faces_with_conductors
from whitneycell.maxwell.formulation import FOR_E, FOR_H
from whitneycell.maxwell.operator import Operator
from whitneycell.maxwell.problem import SplitProblem
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.modes.bloch import BlochModes
from whitneycell.modes.boundary_value import BothModes, BoundaryValueModes
from whitneycell.modes.family import Family, ModeSet
from whitneycell.modes.mixed import MixedModes
from whitneycell.modes.periodic import PeriodicModes
from whitneycell.modes.survey import Survey, sampled_wavelengths, survey

# Errors of the wavenumbers. Past these Bloch waves are taken, the first for a face that cuts something.
_LARGEST_IF_CUT, DOUBTFUL_WAVENUMBER = 4e-3, 1e-2
_SEAMLESS = 2e-3  # they go on until the error is below this, so that the spectrum shows no step
_MOST_SIDE_BY_SIDE = 60_000  # unknowns of one parity; with more, memory counts, and one solve fills the cores
_SURVEYING = "Estimating the error"


@dataclass(frozen=True, eq=False)
class Choice:
    name: str
    family: Family
    compared: ModeSet  # the same modes at the order to compare with
    survey: Survey | None  # at that order too; None for a mesh that is not periodic
    uses_bloch_waves: Array  # (wavelengths, 3); for a cell in a box, where the lattice needs them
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
        measured, is_bloch = None, np.zeros((len(filling.wavelengths), 3), bool)
        if not mesh.mismatch:
            lattice = _periodic(mesh, filling, settings, other_order)
            measured, is_bloch = _measure(lattice, other_order, True, lambda done: report(done / 2))
        family = _boxed(mesh, filling, settings, orders)
        compared = family.modes(other_order, lambda done: report((1 + done) / 2), rough=True)
        return Choice(name, family, compared, measured, is_bloch)

    require_periodic(mesh, f"modes={name!r}")
    periodic = _periodic(mesh, filling, settings, max(orders))
    if touched or name == "bloch":
        everywhere = np.arange(len(filling.wavelengths))
        measured = survey(periodic, other_order, report, everywhere, whole=True, uniform=False)
        return _chosen(periodic, measured, np.ones((len(everywhere), 3), bool))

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


def _chosen(periodic: PeriodicModes, measured: Survey, is_bloch: Array) -> Choice:
    if measured.bloch and (measured.periodic is None or (is_bloch & measured.is_cut).any()):
        return Choice("bloch", BlochModes(periodic), measured.bloch, measured, is_bloch)
    assert measured.periodic is not None
    if is_bloch.any():
        compared = replace(measured.periodic, face_response=measured.response(is_bloch))
        return Choice("periodic", MixedModes(periodic, is_bloch), compared, measured, is_bloch)
    return Choice("periodic", periodic, measured.periodic, measured, is_bloch)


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
    """The survey, and the wavelengths and axes at which Bloch waves are to be taken."""
    operator = periodic.problem.operator
    sampled, everywhere = sampled_wavelengths(operator), np.arange(len(operator.k))
    # Where a face is cut they are likely to be, and a survey without them would be in vain.
    is_likely = may_choose and len(sampled) == len(everywhere) and bool(cut_faces(operator).any())
    measured = survey(periodic, order, report, sampled, whole=is_likely)
    is_bloch = may_choose & _needs_bloch_waves(measured, operator)
    if is_bloch.any() and measured.bloch_response is None:
        whole = bool((is_bloch & measured.is_cut).any())
        measured = survey(periodic, order, report, everywhere, whole=whole)
        is_bloch |= _needs_bloch_waves(measured, operator) & (whole or not measured.is_cut.any())
    return measured, is_bloch


def _needs_bloch_waves(measured: Survey, operator: Operator) -> Array:
    """Everywhere, if a face that is cut needs them. Else in the bands round the doubtful wavelengths."""
    if (measured.jump_error[:, measured.is_cut] > _LARGEST_IF_CUT).any():
        return np.ones(measured.jump_error.shape, bool)
    needed, rising = np.zeros(measured.jump_error.shape, bool), np.argsort(operator.k, kind="stable")
    twins = np.array(operator.space.cell_mesh.twins)
    for axis in range(3):
        errors = measured.jump_error[rising][:, twins == twins[axis]].max(axis=1)
        bands = np.cumsum(errors <= _SEAMLESS)
        needed[rising, axis] = (errors > _SEAMLESS) & np.isin(bands, bands[errors > DOUBTFUL_WAVENUMBER])
    return needed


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
