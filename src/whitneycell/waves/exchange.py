"""What becomes of waves when two axes change places in a cell that this leaves the same."""

from collections.abc import Sequence

import numpy as np

from whitneycell.base.arrays import Array

# It is a reflection, which reverses the cyclic order of the axes: j and l change places, and H its sign.
OTHER_POLARISATION = np.array([1, 0, 3, 2])
OF_MEANS = np.diag([1, 1, -1, -1])[OTHER_POLARISATION]  # (E_j, E_l, H_j, H_l)


def with_twins(responses: dict[int, Array], twins: Sequence[int]) -> dict[int, Array]:
    """Face responses by axis, also for each axis that can change places with one of these."""
    return {
        axis: responses[axis] if axis in responses else OF_MEANS @ responses[twin] @ OF_MEANS
        for axis, twin in enumerate(twins)
        if axis in responses or twin in responses
    }
