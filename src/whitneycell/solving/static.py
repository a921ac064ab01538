"""From a cell to its static tensors, by the scalar problems alone."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg, sparse

from whitneycell import __version__
from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.errors import InputError
from whitneycell.base.machine import require_memory
from whitneycell.base.parallel import together
from whitneycell.base.settings import Progress, Settings
from whitneycell.geometry.serial import cell_to_data
from whitneycell.linalg.conjugate import conjugate_gradients
from whitneycell.linalg.solvers import Solver
from whitneycell.materials.filling import Filling
from whitneycell.maxwell.potentials import Potential, Potentials
from whitneycell.mesh import jacobian
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.modes.build import require_periodic
from whitneycell.results.diagnostics import MeshReport, largest
from whitneycell.results.static import StaticResult
from whitneycell.solving import doubts
from whitneycell.solving.adaptive import solve
from whitneycell.solving.attempt import comparison, volume_defect
from whitneycell.solving.meshes import mesh_for
from whitneycell.solving.request import Request, endless_wavelengths

_MOST_DIRECT = 15_000  # unknowns; for more, an iteration is faster where it converges
_BYTES_PER_ELEMENT = 15_000
_ROUND_OFF = 1e-10
_FAR = 1e7  # the wavelength that the mesh is made for, over the true one
_LARGEST_PHASE = 1.0  # across the cell, or across one region; the static limit is then off by some per cent


class StaticAttempt:
    """One solve on one mesh, with its estimate of the error."""

    def __init__(self, mesh: CellMesh, filling: Filling, settings: Settings, progress: Progress) -> None:
        require_periodic(mesh, "static")
        require_memory(_BYTES_PER_ELEMENT * len(mesh.regions), f"Assembling {len(mesh.regions):,} tetrahedra")
        self.mesh, self.order, self._solver, self._filling = (
            mesh,
            settings.element_order,
            settings.solver,
            filling,
        )
        self._other_order, share = comparison(self.order, mesh)
        progress("Assembling", 0)
        potentials = Potentials(mesh, filling.conducting, max(self.order, self._other_order))
        self._problems = [potentials.electric()]
        self._problems.append(potentials.magnetic() if potentials.has_conductors else self._problems[0])
        self.unknowns = int(np.sum(potentials.orders <= self.order))

        count, known = len(filling.wavelengths), {}
        tensors = np.zeros((2, 2, count, 3, 3), complex)  # by field, order and wavelength
        for index, field in np.ndindex(count, 2):
            progress("Solving", (index + field / 2) / count)
            materials = filling.at(index)[field]
            if (key := (field * potentials.has_conductors, materials.tobytes())) not in known:
                known[key] = self._total(self._problems[field], materials, potentials.has_conductors)
            tensors[field, :, index] = known[key]
        host = np.array([[t[0] for t in filling.at(index)] for index in range(count)]).swapaxes(0, 1)
        sizes = largest(tensors[:, 0]).clip(1e-6 * largest(host))
        self.shape_error = volume_defect(mesh) * (largest(tensors[:, 0] - host) / sizes).max(axis=0)
        field_error = share * (largest(tensors[:, 0] - tensors[:, 1]) / sizes).max(axis=0)
        self.error = field_error + self.shape_error + _ROUND_OFF
        free = potentials.free_directions
        self.is_infinite = abs(np.eye(3) - free @ free.T) > 1e-9
        self.epsilon, self.mu = np.where(self.is_infinite, np.inf, tensors[0, 0]), tensors[1, 0]

    def indicators(self, index: int) -> Array:
        """For each element, how much the two orders disagree."""
        total = np.zeros(len(self.mesh.regions))
        for problems, materials in zip(self._problems, self._filling.at(index), strict=True):
            found = together(partial(self._tensors, materials), problems)
            size = max((float(largest(tensors[0])) for tensors, _ in found), default=0)
            for problem, (_, (ours, theirs)) in zip(problems, found, strict=True):
                total[problem.elements] += problem.space.energies(
                    ours - theirs, largest(materials) / max(size, 1e-6)
                )
        return total

    def _total(self, problems: list[Potential], materials: Array, has_conductors: bool) -> Array:
        present = materials[np.unique(self.mesh.regions)]
        if not has_conductors and (present == present[0]).all():
            return np.array([present[0]] * 2)
        # Between mirrors, an axis that can change places with a later one takes that one's entry.
        mirrors, twins, sources = self.mesh.mirrors, self.mesh.twins, np.arange(3)
        for axis in mirrors:
            sources[axis] = max(other for other in mirrors if twins[other] == twins[axis])
        needed = [problem for problem in problems if problem.directions[sources].any()]
        found = together(partial(self._tensors, materials), needed)
        total = sum((tensors for tensors, _ in found), np.zeros((2, 3, 3)))
        total[:, range(3), range(3)] = total[:, sources, sources]
        return total

    def _tensors(self, materials: Array, problem: Potential) -> tuple[Array, list[Array]]:
        """The effective tensor and the potentials, for the order and for the one to compare with."""
        space, given = problem.space, problem.directions.shape[1]
        volume = self.mesh.size.prod() / 2 ** len(self.mesh.mirrors)
        materials = materials if materials.imag.any() else materials.real
        matrix, loads, tests, energies = space.assemble(materials)
        is_symmetric = bool((materials == materials.swapaxes(1, 2)).all())
        tensors, potentials = [], []
        for order in (self.order, self._other_order):
            rows = space.orders <= order
            part = matrix if rows.all() else matrix[rows][:, rows]
            solution = np.zeros_like(loads)
            solution[rows] = self._solved(part, loads[rows], space.orders[rows], is_symmetric, materials)
            energy = energies - tests.T @ solution
            if is_symmetric:  # this makes the error of an iteration count only squared
                energy -= solution.T @ (loads - matrix @ solution)
            # In one parity, the currents of some loops are those of others, or nothing at all.
            loops = linalg.pinv(energy[given:, given:], atol=_ROUND_OFF * float(largest(energies)))
            currents = loops @ energy[given:, :given]
            energy = energy[:given, :given] - energy[:given, given:] @ currents
            tensors.append(problem.directions @ energy @ problem.directions.T / volume)
            potentials.append(solution[:, :given] - solution[:, given:] @ currents)
        return np.array(tensors), potentials

    def _solved(
        self, matrix: Sparse, loads: Array, orders: Array, is_symmetric: bool, materials: Array
    ) -> Array:
        if not loads.size:
            return loads
        diagonal = abs(matrix.diagonal())
        scales = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
        matrix, loads = sparse.csr_array(matrix * scales[:, None] * scales), scales[:, None] * loads
        solution = None
        if is_symmetric and len(loads) > _MOST_DIRECT and (np.linalg.eigvalsh(materials.real) > 0).all():
            solution = conjugate_gradients(matrix, loads, orders == 1, self._solver)
        if solution is None:
            solution = Solver(self._solver, is_symmetric).factorise(matrix)(loads)
        return np.asarray(scales[:, None] * solution)


def solve_static(request: Request, has_wavelength: bool, progress: Progress) -> StaticResult:
    cell, filling, settings, swept = request.cell, request.filling, request.settings, request.swept
    if filling.conducting.all() or filling.sheets:
        name = cell.region_names[min(filling.sheets, default=0)]
        raise InputError(
            f"{name} is a sheet with an impedance, whose effect depends on the frequency, so it has no "
            "static limit. Use homogenize, or make it PEC." if filling.sheets else "the cell is all conductor"
        )  # fmt: skip
    # No wave has to be resolved, but the mesher still learns which materials are metals, and their contrast.
    far = replace(
        request, filling=replace(filling, wavelengths=_FAR * filling.wavelengths.clip(max(cell.size)))
    )
    attempt_on = partial(StaticAttempt, filling=filling, settings=settings, progress=progress)
    attempt = solve(mesh_for(far, progress), partial(mesh_for, far, progress), attempt_on, settings.tolerance)
    mesh = attempt.mesh
    warnings = [
        *doubts.about_materials(cell, filling, swept),
        *doubts.about_volumes(mesh),
        *_about_conduction(attempt.is_infinite),
        *(_about_waves(request, attempt) if has_wavelength else ()),
        *doubts.about_error(swept, attempt.error, settings),
    ]
    chosen = slice(None) if request.wavelengths.ndim else 0
    return StaticResult(
        cell=cell,
        wavelength=request.wavelengths[()] if has_wavelength else None,
        settings=settings,
        epsilon=attempt.epsilon[chosen],
        mu=attempt.mu[chosen],
        error_estimate=attempt.error[chosen],
        mesh=MeshReport(len(mesh.regions), attempt.unknowns, attempt.order, mesh.volumes),
        warnings=tuple(
            text if has_wavelength else text.replace(f" {swept.where()}", "") for text in warnings
        ),
        notes=(*request.notes, *mesh.notes),
        version=__version__,
        _cell_data=cell_to_data(cell, filling.wavelengths if has_wavelength else endless_wavelengths(cell)),
    )


def _about_conduction(is_infinite: Array) -> Iterator[str]:
    if axes := [letter for letter, is_so in zip("xyz", is_infinite.diagonal(), strict=True) if is_so]:
        yield (
            f"A perfect conductor runs through the lattice, so the static ε is infinite along "
            f"{', '.join(axes)}. μ leaves out the currents along it and round its meshes. Use homogenize "
            "for the waves in such a cell."
        )


def _about_waves(request: Request, attempt: StaticAttempt) -> Iterator[str]:
    """Does a wave change much across a region? Its volume over its largest cross-section is its thickness."""
    mesh, filling = attempt.mesh, request.filling
    volumes = np.bincount(
        mesh.regions, jacobian.volumes(mesh.points[mesh.tetrahedra]), len(filling.conducting)
    )
    phases = 2 * np.pi * mesh.scale / filling.wavelengths * abs(np.array(filling.indices()))
    phases *= (np.cbrt(volumes) * ~filling.conducting)[:, None]
    if (too_large := phases.max(axis=0) > _LARGEST_PHASE).any():
        yield (
            f"The static limit may not hold {request.swept.where(too_large)}: the wave turns or decays by "
            f"up to {phases.max():.2g} radians across "
            f"{request.cell.region_names[phases.max(axis=1).argmax()]}. Use homogenize, or PEC for a "
            "conductor that is many skin depths thick."
        )
