"""Each outside library has one home, and the slow ones load only when used."""

import ast
import subprocess
import sys
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src" / "whitneycell"
HOMES = {
    "meshing/kernel/": {"gdstk", "gmsh", "meshio"},
    "meshing/kernel/formats/with_vtk.py": {"vtkmodules"},
    "fem/": {"skfem"},
    "linalg/solvers.py": {"rslab", "pymklpardiso"},
    "base/machine.py": {"psutil"},
    "base/parallel.py": {"threadpoolctl"},
    "viz/": {"pyvista", "vtkmodules", "matplotlib", "PIL"},
    "formats/hdf5.py": {"h5py"},
    "formats/datasets.py": {"xarray"},
    "cellfile/schema.py": {"pydantic"},
    "materials/readers/database.py": {"yaml"},
    "studies/processes.py": {"loky"},
    "studies/cluster.py": {"distributed"},
    "cli/": {"typer", "rich"},
    "__init__.py": {"lazy_loader"},
}
EVERYWHERE = {"whitneycell", "numpy", "scipy", *sys.stdlib_module_names}


def imported(node):
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return set()
    if isinstance(node, ast.Import):
        return {alias.name.split(".")[0] for alias in node.names}
    if isinstance(node, ast.ImportFrom):
        return {node.module.split(".")[0]}
    return set().union(*map(imported, ast.iter_child_nodes(node)))


def test_each_outside_library_is_imported_in_one_place():
    for path in SOURCE.rglob("*.py"):
        name = path.relative_to(SOURCE).as_posix()
        allowed = EVERYWHERE.union(*(libraries for home, libraries in HOMES.items() if name.startswith(home)))
        assert imported(ast.parse(path.read_text(encoding="utf-8"))) <= allowed, name


def test_a_solve_loads_nothing_that_it_does_not_use():
    script = "import sys, whitneycell as wc; print(wc.homogenize(wc.Cell(1), 9, order=1), *sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-X", "utf8", "-c", script], encoding="utf-8").split()
    assert "skfem" in loaded
    assert not {"gmsh", "pyvista", "matplotlib", "h5py", "xarray", "pydantic", "typer"} & set(loaded)
