"""Shape and mesh files named in a cell file."""

from itertools import permutations, product

import numpy as np
import pytest

import whitneycell as wc


def test_a_shape_file_with_its_unit_scale_and_transform(read, tmp_path):
    corners = ["0 0 0", "1 0 0", "0 1 0", "0 0 1"]
    facets = "".join(
        "facet normal 0 0 0\nouter loop\n"
        + "".join(f"vertex {corners[i]}\n" for i in facet)
        + "endloop\nendfacet\n"
        for facet in [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]
    )
    (tmp_path / "part.stl").write_text(f"solid part\n{facets}endsolid part\n")
    cell = read("""
        cell = { size = 1, unit = "cm" }
        [[inclusion]]
        shape = "file"
        path = '.\\part.stl'
        unit = "mm"
        scale = 2
        transform = [{ mirror = "x" }]
        material = 2
    """).cell
    moved = cell.inclusions[0].shape
    assert (moved.shape.points.max(), moved.shape.unit, moved.matrix[0]) == (2, "mm", (-1, 0, 0))


@pytest.fixture
def cube(tmp_path):
    """Six tetrahedra round a cube's diagonal: three in the group "air", three with only the tag 7."""
    nodes = [f"{i} {x} {y} {z}" for i, (x, y, z) in enumerate(product((0, 3), repeat=3), 1)]
    elements = [
        f"{i} 4 2 {1 if i <= 3 else 7} 1 " + " ".join(map(str, np.cumsum([1, *steps])))
        for i, steps in enumerate(permutations((1, 2, 4)), 1)
    ]
    sections = {
        "MeshFormat": ["2.2 0 8"],
        "PhysicalNames": ["1", '3 1 "air"'],
        "Nodes": ["8", *nodes],
        "Elements": ["6", *elements],
    }
    text = "".join("\n".join([f"${name}", *lines, f"$End{name}\n"]) for name, lines in sections.items())
    (tmp_path / "cube.msh").write_text(text)
    return '[cell]\nmesh = "cube.msh"\nunit = "mm"\n[cell.materials]\nair = 1\n'


def test_a_mesh_takes_materials_by_name_and_by_tag(read, cube):
    cell = read(cube + "7 = 2", {"cell.materials.7": "4+1j"}).cell
    assert (cell.size, cell.unit) == ((3, 3, 3), "mm")
    assert cell.materials == (wc.Material(1), wc.Material(4 + 1j))


def test_a_group_without_a_material_is_named(read, cube):
    with pytest.raises(wc.InputError, match=r"cell\.toml: cell\.mesh: .*cube\.msh: .*7"):
        read(cube)
