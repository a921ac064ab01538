from dataclasses import fields

import numpy as np


def assert_same_result(first, second, ignored=()):
    """Every field, so that one added to Result and not saved is noticed."""
    for name in (field.name for field in fields(first) if field.init and field.name not in ignored):
        ours, theirs = getattr(first, name), getattr(second, name)
        assert type(ours) is type(theirs), name
        if isinstance(ours, np.ndarray | np.generic):
            np.testing.assert_array_equal(ours, theirs, name, strict=True)
        else:
            assert ours == theirs, name
