"""Periodic modes: the *jump* of tangential e or h between opposite faces is a Whitney function's.

Mode n has canonical component 6 + n equal to 1 and the others zero, apart from the six means.
"""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.axes import LAST, NEXT
from whitneycell.coarse import canonical
from whitneycell.coarse.canonical import CURL, DIFFERENCES, MEAN, SHEAR, SIGNS
from whitneycell.coarse.whitney import canonical_functions
from whitneycell.fem.boundary import circulations
from whitneycell.fem.interpolation import interpolate
from whitneycell.linalg.system import Part
from whitneycell.maxwell.driven import Drive, DrivenProblem
from whitneycell.maxwell.operator import Operator, Term
from whitneycell.maxwell.problem import SplitProblem
from whitneycell.modes.family import DrivenFamily, ModeSet

# The system's loads are nine jumps of e, then nine of h: shear, twist and curl, each without its k.
_LOAD_OF_MODE = np.arange(18).reshape(2, 3, 3).swapaxes(0, 1).ravel()
_SHEAR, _CURL = np.eye(9)[:3], np.eye(9)[6:]
_PAIRED = np.vstack([_SHEAR, _CURL])
# Its outputs: the mean of e on the edges; moments of d on the faces; shear and curl paired with e, and h.
_EDGE_E, _MOMENT, _WITH_E, _WITH_H = slice(0, 3), slice(3, 6), slice(6, 12), slice(12, 18)
_LOAD_SIGNS = np.vstack([SIGNS[3:12], -SIGNS[3:12]])
_OUTPUT_SIGNS = np.vstack([SIGNS[MEAN], SIGNS[CURL], -SIGNS[SHEAR], -SIGNS[CURL], SIGNS[SHEAR], SIGNS[CURL]])


def _edge_mean_rows(operator: Operator) -> Array:
    """Rows (3, dofs) for the mean of the field over the four edges along each axis."""
    sums = canonical.circulation_sums()[MEAN] @ circulations(operator.space)
    return np.asarray(sums / canonical.circulation_divisors(operator.size)[MEAN, None])


def _lifts(problem: SplitProblem) -> Array:
    """(dofs, 9). Any field with the right jump that vanishes on conductors will do."""
    space, is_free = problem.operator.space, problem.tied.is_free
    lifts = interpolate(space, lambda points: canonical_functions(points)[3:], SIGNS[3:12])
    lifts[~is_free] = 0
    is_conductive = np.isin(np.arange(space.count), space.conductive_dofs)
    if (on_conductor := is_conductive | ~is_free).any():
        # Beside a conductor the lift is rough, and the order below could not undo its part of the top order.
        edges, ends = space.edge_ends()
        beside = space.element_dofs[np.isin(space.vertices, ends[on_conductor[edges]]).any(axis=1)]
        rough = np.union1d(space.conductive_dofs, beside[space.dof_orders[beside] == space.order])
        lifts[np.setdiff1d(rough, np.hstack([space.partners(axis)[0] for axis in range(3)]))] = 0
    return lifts


class PeriodicModes(DrivenFamily):
    def __init__(self, problem: SplitProblem, fast: bool) -> None:
        operator = problem.operator
        self.lifts = _lifts(problem)
        pairings, outputs = (
            operator.surface_pairings[3:],
            np.zeros((len(_OUTPUT_SIGNS), operator.space.count)),
        )
        outputs[_EDGE_E], outputs[_WITH_E] = _edge_mean_rows(operator), _PAIRED @ pairings
        drives = [Drive(Part(np.ones_like(operator.k), np.pad(pairings.T, ((0, 0), (9, 0))), outputs))]
        for term in operator.terms:
            rows = np.zeros((len(_OUTPUT_SIGNS), operator.space.count), term.matrix.dtype)
            loads = term.matrix @ self.lifts
            rows[_WITH_H] = _PAIRED @ (loads.T if operator.symmetric else self.lifts.T @ term.matrix)
            if not term.form.of_curls:
                rows[_MOMENT] = _flux_moments(operator, term)
            loads, direct = (np.pad(each, ((0, 0), (0, 9))) for each in (-loads, rows @ self.lifts))
            drives.append(Drive(Part(term.weights, loads, rows, direct), term.form.of_curls))
        super().__init__(DrivenProblem(problem, drives, _LOAD_SIGNS, _OUTPUT_SIGNS, probes=6), fast)

    def _coarse(self, outputs: Array, k: Array) -> ModeSet:
        size, ik = self.problem.operator.size, 1j * k[:, None, None]
        outputs = np.concatenate([outputs[..., :9], -ik * outputs[..., 9:]], axis=2)
        with_e, with_h = (
            _PAIRED.T @ outputs[:, _WITH_E] / size.prod(),
            _PAIRED.T @ outputs[:, _WITH_H] / (ik * size.prod()),
        )
        # By Ampère's law, h on the edges is its mean on the faces plus a moment of d. Unlike the curl
        # of e on an edge, that converges at the full rate whatever the permeability does.
        edge_h = _CURL @ with_h + outputs[:, _MOMENT] / ik

        jumps = np.broadcast_to(np.eye(18)[:, _LOAD_OF_MODE], (len(k), 18, 18))
        e, h = (
            canonical.with_twist_steps(np.concatenate([_as_modes(means, k), jump], axis=1))
            for means, jump in ((outputs[:, _EDGE_E], jumps[:, :9]), (edge_h, jumps[:, 9:]))
        )
        response = [_face_response(with_e, with_h, axis) / size[axis] for axis in range(3)]
        return ModeSet(*canonical.stokes(e, h), np.stack(response, axis=1))

    def _coefficients(self, free: Array, k: Array) -> Array:
        return np.asarray(_as_modes(np.hstack([free[:, :9] + self.lifts, -1j * k * free[:, 9:]])[None], k)[0])


def _as_modes(by_load: Array, k: Array) -> Array:
    return np.asarray((by_load * np.power.outer(k, np.tile(DIFFERENCES[3:], 2))[:, None])[..., _LOAD_OF_MODE])


def _flux_moments(operator: Operator, term: Term) -> Array:
    """Rows (3, dofs): half the mean of x_j d_l on the l faces, less half that of x_l d_j on the j faces."""
    rows = np.zeros((3, operator.space.count), term.form.tensors.dtype)
    for (axis, _), face in operator.faces.items():
        normal_part = canonical_functions(face.points)[CURL] * np.eye(3)[axis, :, None, None]
        area = operator.size.prod() / operator.size[axis]
        rows += face.functionals(normal_part, tensors=term.form.tensors) / (2 * area)
    return rows


def _face_response(with_e: Array, with_h: Array, axis: int) -> Array:
    """The face means of (e_j, e_l, h_j, h_l) for the jumps of ê_j x and ê_l x, with x along `axis`.

    They are the loads paired with the solutions, so reciprocity and passivity hold exactly.
    """
    j, l = NEXT[axis], LAST[axis]
    uniform = np.array([_SHEAR[l] + _CURL[l], _SHEAR[j] - _CURL[j]])
    means = np.array([-uniform[1], uniform[0]])
    return np.asarray(
        np.concatenate([means @ with_e, means @ with_h], axis=1) @ np.kron(np.eye(2), uniform.T)
    )
