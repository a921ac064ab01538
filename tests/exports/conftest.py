import numpy as np
import pytest

import whitneycell as wc


@pytest.fixture(scope="session")
def plate():
    """Off centre, anisotropic and gyrotropic, so that no two of its S-parameters can be confused."""
    epsilon = np.array([[3 + 0.2j, 0.5 + 0.8j, 0], [0.5 - 0.8j, 5 + 0.2j, 0], [0, 0, 2]])
    cell = wc.Cell(1, "mm", inclusions=[wc.Inclusion(wc.Layer(0.4, center=0.2), epsilon)])
    return wc.homogenize(cell, [40, 32, 50, 32], accuracy="draft")


@pytest.fixture(scope="session")
def boxed():
    """One wavelength, no unit and no face response."""
    return wc.homogenize(wc.Cell(1, host=2), 50, accuracy="draft", modes="electric")
