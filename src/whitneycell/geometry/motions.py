"""Orthogonal matrices: rotations, reflections and the frame of an axis."""

import math

import numpy as np

from whitneycell.arrays import Array
from whitneycell.geometry.checks import Axis, direction


def rotation(axis: Axis, degrees: float) -> Array:
    """The right-handed rotation about an axis. Quarter turns are exact."""
    unit = direction(axis)
    angle = math.radians(degrees % 360)
    cosine, sine = math.cos(angle), math.sin(angle)
    if degrees % 90 == 0:
        cosine, sine = round(cosine), round(sine)
    return cosine * np.eye(3) + sine * np.cross(np.eye(3), unit) + (1 - cosine) * np.outer(unit, unit)


def reflection(normal: Axis) -> Array:
    """The reflection in the plane through the origin with this normal."""
    unit = direction(normal)
    return np.eye(3) - 2 * np.outer(unit, unit)


def frame(axis: Axis) -> Array:
    """The rotation whose columns are a shape's first direction, its second, and its axis.

    The first direction is the coordinate axis that follows the axis's largest component cyclically,
    made perpendicular to it.
    """
    third = direction(axis)
    first = np.eye(3)[(np.argmax(abs(third).round(9)) + 1) % 3]
    first = first - (first @ third) * third
    first /= np.linalg.norm(first)
    return np.column_stack([first, np.cross(third, first), third])
