"""The canonical basis: means and differences of a field over the cell's edges and faces.

One field has 12 components: mean, shear, twist and curl, each along x, y and z. The 24 of a pair
(E, H) interleave in threes. Edges are listed by direction i, then by side along j, then along l,
where (i, j, l) is cyclic and the minus side comes first.
"""

from collections.abc import Sequence

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.axes import LAST, NEXT
from whitneycell.base.parities import UNIFORM, may_couple

MEAN, SHEAR, TWIST, CURL = (slice(start, start + 3) for start in (0, 3, 6, 9))
E_ROWS = np.arange(24).reshape(4, 2, 3)[:, 0].ravel()
H_ROWS = E_ROWS + 3
DIFFERENCES = np.repeat([0, 1, 2, 1], 3)  # how often each component is differenced, and divided by k

# (15, 4): the sign of each component of e, and of its twists' steps, in each mirror; and last the sign with
# which it turns into that along another axis when two axes change places. Those of h are opposite.
_ODD = -np.ones((3, 3), int)
SIGNS = np.column_stack(
    [np.vstack([UNIFORM, -UNIFORM, _ODD, -UNIFORM, _ODD]), np.repeat([1, 1, 1, -1, -1], 3)]
)

COLUMN_NAMES = tuple(
    f"{kind} {field}{axis}" for kind in ("mean", "shear", "twist", "curl") for field in "EH" for axis in "xyz"
)
ROW_NAMES = tuple(f"{kind} {field}{axis}" for kind in ("mean", "step") for field in "DB" for axis in "xyz")


def circulation_sums() -> Array:
    """(15, 12) signs that sum edge circulations into the 12 components, then twist_l − twist_j.

    They are whole numbers, so that a sum round a closed path cancels exactly for a gradient.
    """
    both, step = np.ones(2), np.array([-1.0, 1.0])
    mean, along_j, along_l, twist = (
        np.kron(np.eye(3), np.kron(first, second))
        for first, second in ((both, both), (step, both), (both, step), (step, step))
    )
    forward, backward = along_l[LAST], along_j[NEXT]
    # Seen from direction l the axis j is the last one, and from direction j the axis l is the next.
    return np.vstack([mean, forward + backward, twist, forward - backward, twist[LAST] - twist[NEXT]])


def circulation_divisors(size: Array) -> Array:
    """What divides the 15 sums at k = 1."""
    areas = 2 * size[NEXT] * size[LAST]
    return np.concatenate([4 * size, areas, np.full(3, size.prod()), areas, np.full(3, size.prod())])


def from_edge_means(size: Array) -> Array:
    """The (12, 12) matrix that takes edge means to canonical components at k = 1."""
    return np.asarray((circulation_sums() * size.repeat(4) / circulation_divisors(size)[:, None])[:12])


def edge_means(components: Array, k: Array, size: Array) -> Array:
    """The 12 edge means from components (wavelengths, 12, modes)."""
    return np.linalg.solve(from_edge_means(size), components * np.power.outer(k, DIFFERENCES)[..., None])


def face_means(fluxes: Array, k: Array, size: Array) -> Array:
    """The 6 face means, minus side first, from a mean and a step (wavelengths, 6, modes)."""
    mean, half_step = fluxes[:, :3], fluxes[:, 3:] * np.multiply.outer(k, size)[..., None] / 2
    return np.stack([mean - half_step, mean + half_step], axis=2).reshape(fluxes.shape)


def pair(electric: Array, magnetic: Array) -> Array:
    """Interleave two arrays (wavelengths, 3n, modes) in threes."""
    count, _, modes = electric.shape
    parts = [field.reshape(count, -1, 3, modes) for field in (electric, magnetic)]
    return np.stack(parts, axis=2).reshape(count, -1, modes)


def with_twist_steps(components: Array) -> Array:
    """Append twist_l − twist_j to components (wavelengths, 12, modes)."""
    twist = components[:, TWIST]
    return np.concatenate([components, twist[:, LAST] - twist[:, NEXT]], axis=1)


def stokes(e: Array, h: Array) -> tuple[Array, Array]:
    """Ψ^EH and Ψ^DB from the 15 components of e and of h: the curl of one field is the flux of the other."""
    return pair(e[:, :12], h[:, :12]), pair(1j * h[:, 9:], -1j * e[:, 9:])


def allowed_entries(mirrors: Sequence[int]) -> Array:
    """(12, 24): the entries of η that these mirror planes do not forbid."""
    inputs = pair(SIGNS[None, :12], -SIGNS[None, :12])[0]
    return may_couple(pair(-SIGNS[None, 9:], SIGNS[None, 9:])[0], inputs, mirrors)
