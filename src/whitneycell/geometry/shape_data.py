"""Shapes to and from plain data. Saved results hold this form, so its names must never change."""

from dataclasses import fields
from typing import Any

from whitneycell.errors import InputError
from whitneycell.geometry import checks, primitives
from whitneycell.geometry.imported import CadShape, Polyhedron
from whitneycell.geometry.shape import Difference, Intersection, Moved, Shape, Union
from whitneycell.limits import MAX_SHAPE_DEPTH

_SHAPES: dict[str, Any] = {
    "sphere": primitives.Sphere,
    "ellipsoid": primitives.Ellipsoid,
    "box": primitives.Box,
    "cylinder": primitives.Cylinder,
    "layer": primitives.Layer,
    "torus": primitives.Torus,
    "cone": primitives.Cone,
    "split_ring": primitives.SplitRing,
    "helix": primitives.Helix,
    "prism": primitives.Prism,
    "cad": CadShape,
    "polyhedron": Polyhedron,
    "moved": Moved,
    "union": Union,
    "intersection": Intersection,
    "difference": Difference,
}


def shape_to_data(value: Any) -> Any:
    """A shape, or one of its fields, as plain data."""
    for name, kind in _SHAPES.items():
        if isinstance(value, kind):
            return {"type": name} | {
                item.name: shape_to_data(getattr(value, item.name)) for item in fields(kind)
            }
    return [shape_to_data(item) for item in value] if isinstance(value, tuple) else value


def shape_from_data(data: Any, depth: int = 1) -> Shape:
    """The shape that ``shape_to_data`` described."""
    if depth > MAX_SHAPE_DEPTH:
        raise InputError(f"a saved shape may be nested at most {MAX_SHAPE_DEPTH} deep")
    if data["type"] not in _SHAPES:
        raise checks.refusal("the type of a saved shape", f"one of {', '.join(_SHAPES)}", data["type"])
    kind = _SHAPES[data["type"]]
    arguments = {item.name: data[item.name] for item in fields(kind)}
    if "shape" in arguments:
        arguments["shape"] = shape_from_data(data["shape"], depth + 1)
    if "parts" in arguments:
        arguments["parts"] = [shape_from_data(part, depth + 1) for part in data["parts"]]
    shape: Shape = kind(**arguments)
    return shape
