"""The reasons to doubt that a result describes the lattice, each from a measurement."""

from collections.abc import Iterator, Sequence

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.swept import SweptQuantity
from whitneycell.coarse.fit import unit_combinations
from whitneycell.geometry.lattice import planes_across
from whitneycell.modes.build import DOUBTFUL_WAVENUMBER, Choice
from whitneycell.modes.family import Doubt
from whitneycell.modes.survey import Survey
from whitneycell.results.diagnostics import largest
from whitneycell.solving.attempt import Attempt
from whitneycell.waves.bands import bloch_waves

_LARGEST_PHASE = 2.6  # across one cell; at π the lattice reflects like a grating
_DEEPEST_GAP = 6.0  # past this Im Ka, the phase of what is left means nothing
_DOUBTFUL_BOX = 0.02
_DOUBTFUL_LAYER = 0.05


def about_lattice(attempt: Attempt, k: Array, swept: SweptQuantity) -> Iterator[str]:
    """`k` is in the mesh's scaled lengths."""
    choice, survey = attempt.choice, attempt.choice.survey
    if survey is None:
        yield (
            f"modes={choice.name!r} puts the cell in a box and not in a lattice, which can change ε and μ by "
            "tens of per cent. Since the mesh is not periodic, that error could not be measured."
        )
        return
    response = attempt.modes.face_response
    yield from _about_size(
        survey.response(choice.uses_bloch_waves) if response is None else response,
        survey,
        k,
        swept,
        attempt.mesh.lattice,
    )
    if response is None:
        yield from _about_box(attempt, survey, k, swept)
        return
    yield from _about_jumps(np.where(choice.uses_bloch_waves, 0, survey.jump_error), swept)
    if survey.crowded.any():
        axes, where = _axes(survey.crowded), _where(survey.crowded, swept)
        yield (
            f"More than two waves propagate along {axes}, so no local medium describes the cell; the results "
            f"use the two that a plane wave excites most ({where})."
        )
    # Where a face cuts something, only a slab has a surface there, and the slab says so itself.
    errors = np.where(survey.is_cut, 0, survey.surface_error[..., 0])
    if (thin := errors > _DOUBTFUL_LAYER).any():
        yield (
            f"The near fields of neighbouring cells overlap along {_axes(thin)}, so these parameters are "
            "those of a thick stack. For a single layer they give t and r that are off by up to "
            f"{errors.max():.2g} {_where(thin, swept)}: use fullwave_slab."
        )


def about_modes(doubts: Sequence[Doubt], swept: SweptQuantity) -> Iterator[str]:
    """One text for the axes that have the same doubt at the same wavelengths."""
    affected: dict[tuple[str, tuple[int, ...]], Array] = {}
    for text, axis, indices in doubts:
        affected.setdefault((text, indices), np.zeros((len(swept.values), 3), bool))[indices, axis] = True
    for (text, _), chosen in affected.items():
        yield f"{text.format(_axes(chosen))} ({_where(chosen, swept)})."


def about_choice(choice: Choice, swept: SweptQuantity) -> Iterator[str]:
    """A note, and no doubt."""
    if choice.name == "periodic" and (chosen := choice.uses_bloch_waves).any():
        where = "" if chosen.any(axis=1).all() else f" {_where(chosen, swept)}"
        yield (
            f"The waves along {_axes(chosen)} are true Bloch waves{where}, since neighbouring cells couple "
            "by their near fields."
        )


def _about_jumps(errors: Array, swept: SweptQuantity) -> Iterator[str]:
    if (wrong := errors > DOUBTFUL_WAVENUMBER).any():
        yield (
            f"The index along {_axes(wrong)} is off by up to {_percent(errors.max())} "
            f"{_where(wrong, swept)}, and so are the slabs and the continuum ε and μ that follow "
            'from it: periodic modes describe each face of the cell by its mean field alone. modes="bloch" '
            "has no such error."
        )


def _about_size(
    response: Array, survey: Survey, k: Array, swept: SweptQuantity, lattice: str
) -> Iterator[str]:
    planes, seen = [planes_across(lattice, axis) for axis in range(3)], survey.true_phase[k.argmin()]
    forward = np.stack(
        [bloch_waves(response[:, axis], k, planes[axis], seen[axis])[0][:, :2] for axis in range(3)], axis=1
    )
    phases = np.maximum((np.abs(forward.real) * (forward.imag < _DEEPEST_GAP)).max(axis=2), survey.true_phase)
    phases, step = phases / planes, "it" if max(planes) == 1 else "one plane of the lattice"
    if (large := phases > _LARGEST_PHASE).any():
        yield (
            f"The cell is too large against the wavelength to homogenize along {_axes(large)} "
            f"{_where(large, swept)}: a wave gains up to {phases.max():.2g} radians across {step}, and "
            "Bragg reflection sets in at π."
        )


def _about_box(attempt: Attempt, survey: Survey, k: Array, swept: SweptQuantity) -> Iterator[str]:
    """Both are taken at the order of the survey, so that the mesh's error drops out."""
    name, needs_bloch = attempt.choice.name, (attempt.choice.uses_bloch_waves & survey.is_cut).any()
    true = ("bloch", survey.bloch) if needs_bloch else ("periodic", survey.periodic)
    boxed, lattice = (
        (modes.fluxes @ unit_combinations(family, modes.inputs, k, attempt.mesh.size))[:, :6, :6]
        for family, modes in ((name, attempt.choice.compared), true)
        if modes
    )
    # An entry is judged against the diagonal entries of its row and column, and those against at least 1.
    diagonal = np.sqrt(np.maximum(np.abs(np.einsum("nii->ni", lattice)), 1))
    errors = np.nan_to_num(np.abs(boxed - lattice) / (diagonal[:, None] * diagonal[..., None]))
    if (wrong := largest(errors) > _DOUBTFUL_BOX).any():
        index, row, column = np.unravel_index(errors.argmax(), errors.shape)
        ours, theirs = (_number(complex(block[index, row, column])) for block in (attempt.eta, lattice))
        entry = f"{'εξζμ'[row // 3 * 2 + column // 3]}_{'xyz'[row % 3]}{'xyz'[column % 3]}"
        yield (
            f"modes={name!r} puts the cell in a box and not in a lattice, which is off by up to "
            f"{_percent(errors.max())} {swept.where(wrong)}: where it has {entry} = {ours}, the "
            f"lattice has {theirs}. No finer mesh mends that; leave modes out for the lattice's values."
        )


def _where(chosen: Array, swept: SweptQuantity) -> str:
    return swept.where(np.asarray(chosen.any(axis=1)))


def _axes(chosen: Array) -> str:
    letters = ["xyz"[axis] for axis in np.flatnonzero(chosen.any(axis=0))]
    return " and ".join([", ".join(letters[:-1]), letters[-1]] if len(letters) > 1 else letters)


def _percent(share: float) -> str:
    return f"{100 * share:.{int(share < 0.1)}f} %"


def _number(value: complex) -> str:
    return f"{value.real:.3g}" + (f"{value.imag:+.3g}i" if abs(value.imag) > 1e-3 * abs(value) else "")
