"""The unknowns of a problem: degrees of freedom joined across faces, and split by their curl.

Fields without curl get unknowns of their own, on which the curl–curl matrix is zero by construction
and not by cancellation. That is what keeps long wavelengths from breaking down.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.errors import InputError
from whitneycell.fem.conditions import Condition, Tie
from whitneycell.fem.gauge import curl_free_fields
from whitneycell.fem.space import FACET_EDGES, Space
from whitneycell.mesh.numbering import classes


@dataclass(frozen=True, eq=False)
class Seam:
    """Degrees of freedom that are their unknowns times 1 + `excess`, which a tie's factor makes."""

    dofs: Array
    excess: Array  # one for all wavelengths, or one for each


@dataclass(frozen=True, eq=False)
class TiedDofs:
    """What the conditions make of each degree of freedom."""

    numbers: Array  # (dofs,) equal for those that are tied together
    signs: Array  # (dofs,) against the others of that number
    is_free: Array  # (dofs,) it holds field, and is not held at zero
    is_held: Array  # (dofs,)
    ties: Sequence[Tie]


@dataclass(frozen=True, eq=False)
class Unknowns:
    """`expand` (dofs, unknowns) turns unknowns into a field; `expand_curl` into one with the same curl.

    Both are for factors of 1. The seams add the rest, so that a factor near 1 costs no digits.
    """

    expand: Sparse
    expand_curl: Sparse
    orders: Array  # (unknowns,) the lowest element order that has each
    tied: TiedDofs
    seams: tuple[Seam, ...]

    def factors(self, index: int) -> Array:
        """(dofs,): what multiplies `expand @ unknowns` at one wavelength."""
        factors = np.ones(self.expand.shape[0], np.result_type(float, *(seam.excess for seam in self.seams)))
        for seam in self.seams:
            factors[seam.dofs] += seam.excess[index % len(seam.excess)]
        return factors


def selection(numbers: Array, chosen: Array) -> Sparse:
    """The matrix whose column n has ones where `numbers` equals `chosen[n]`, which all differ."""
    columns = np.full(numbers.max(initial=-1) + 1, -1, np.int32)
    columns[chosen] = np.arange(len(chosen))
    is_used = columns[numbers] >= 0
    starts = np.concatenate([[0], np.cumsum(is_used)]).astype(np.int32)
    return sparse.csr_array(
        (np.ones(starts[-1]), columns[numbers[is_used]], starts), (len(numbers), len(chosen))
    )


def tied_dofs(space: Space, conditions: Sequence[Condition]) -> TiedDofs:
    """On a space that the conditions have already cut."""
    if not space.active.any():
        raise InputError(
            "Conductors fill the whole cell, so it holds no field. Give the host a permittivity, or cut an "
            "opening with an inclusion of air."
        )
    ties = [tie for condition in conditions for tie in condition.ties(space)]
    number, signs = _joined(space, space.count, [tie.dofs for tie in ties]), np.ones(space.count)
    free, is_held = np.zeros((2, number.max() + 1), bool)
    free[number[space.element_dofs[space.active]]] = True
    free[number[space.on_facets(space.bare_facets, outside=True)[0]]] = True
    for condition in conditions:
        is_held[number[condition.held(space)]] = True
    for originals, images in (tie.dofs for tie in ties if tie.sign < 0):
        signs[images[images != originals]] *= -1
    # What must equal its own negative is zero: an odd field in a mirror, and in the faces parallel to it.
    for tie in ties:
        is_held[number[tie.dofs[0, tie.sign * signs[tie.dofs[0]] != signs[tie.dofs[1]]]]] = True
    return TiedDofs(number, signs, (free & ~is_held)[number], is_held[number], ties)


def find_unknowns(space: Space, conditions: Sequence[Condition]) -> Unknowns:
    """The unknowns that the conditions leave, on a space that they have already cut."""
    tied = tied_dofs(space, conditions)
    number, representative = tied.numbers, np.zeros(tied.numbers.max() + 1, int)
    representative[number] = np.arange(space.count)
    free, is_held = tied.is_free[representative], tied.is_held[representative]

    whitney = number[space.element_dofs[:, space.element.orders == 1]]  # (elements, 6)
    edges, vertices = space.edge_ends()
    ends = np.zeros((len(free), 2), int)
    ends[number[edges]] = _joined(space, space.vertex_count, [tie.vertices for tie in tied.ties])[vertices]
    edges = np.unique(number[edges])
    held, edges = edges[is_held[edges]], edges[free[edges]]
    # All the vertices of one conductor are at one potential.
    potential = classes(ends.max() + 1, *ends[held].T)

    bare = number[space.on_facets(space.bare_facets, outside=True)[0]]
    rims = np.vstack(
        [whitney[space.active][:, FACET_EDGES].reshape(-1, 3), bare[:, : 3 * space.order : space.order]]
    )
    rims = rims[np.lexsort(rims.T)]
    rims = rims[np.diff(rims, axis=0, prepend=-1).any(axis=1)]
    circulation = sparse.csc_array(
        (np.tile([1.0, 1.0, -1.0], len(rims)), (np.arange(len(rims)).repeat(3), rims.ravel())),
        shape=(len(rims), len(free)),
    )[:, edges]
    is_conductive = np.isin(edges, number[space.conductive_dofs])
    curl_free, replaced = curl_free_fields(potential[ends[edges]], circulation, is_conductive)

    kept = free.copy()
    kept[edges[replaced]] = False
    kept = np.flatnonzero(kept)
    orders = space.dof_orders[representative[kept]]
    has_curl = ~space.per_dof(space.element.is_gradient)[representative[kept]]

    expand = sparse.hstack([selection(number, kept), selection(number, edges) @ curl_free], format="csr")
    expand.data *= tied.signs.repeat(np.diff(expand.indptr))
    # Every matrix made from this one inherits its type of index.
    expand.indices, expand.indptr = expand.indices.astype(np.int32), expand.indptr.astype(np.int32)
    extra = curl_free.shape[1]
    expand_curl = expand @ sparse.diags_array(np.pad(has_curl, (0, extra)).astype(float))
    orders = np.pad(orders, (0, extra), constant_values=1)
    return Unknowns(expand, expand_curl, orders, tied, find_seams(space.count, tied.ties))


def _joined(space: Space, count: int, pairs: list[Array]) -> Array:
    """All parities join the same pairs. The memo keeps them, so that no other array can take their place."""
    return space.known.get(
        (count, frozenset(map(id, pairs))),
        lambda: (classes(count, *np.hstack([np.zeros((2, 0), int), *pairs])), pairs),
    )[0]


def find_seams(count: int, ties: Sequence[Tie]) -> tuple[Seam, ...]:
    """One for each set of ties that meet: along an edge of the cell, two factors multiply."""
    ties = [tie for tie in ties if (tie.factor != 1).any()]
    membership = np.zeros(count, int)
    for bit, tie in enumerate(ties):
        membership[tie.dofs[1]] |= 1 << bit
    return tuple(
        Seam(
            np.flatnonzero(membership == member),
            np.asarray(math.prod(tie.factor for bit, tie in enumerate(ties) if member >> bit & 1) - 1),
        )
        for member in np.unique(membership[membership > 0])
    )
