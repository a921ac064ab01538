"""Which of the cell's faces hold more than one material."""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.materials.filling import Filling
from whitneycell.maxwell.operator import Operator
from whitneycell.mesh.cell_mesh import CellMesh


def cut_faces(operator: Operator) -> Array:
    """(3,): for the two faces across each axis."""
    mesh, filling, space = operator.space.cell_mesh, operator.filling, operator.space
    # Regions of one material count as one.
    kinds = [(e.tobytes(), m.tobytes()) for e, m in zip(filling.epsilon, filling.mu, strict=True)]
    on_faces = [space.on_face(axis, -1)[2] | space.on_face(axis, 1)[2] for axis in range(3)]
    counts = [len({kinds[region] for region in np.unique(space.regions[on.any(axis=1)])}) for on in on_faces]
    return np.asarray(faces_with_conductors(mesh, filling) | (np.array(counts) > 1))


def faces_with_conductors(mesh: CellMesh, filling: Filling) -> Array:
    """(3,): whether a sheet, or a solid that holds no field, touches the faces across each axis."""
    nodes = np.union1d(mesh.tetrahedra[filling.conducting[mesh.regions]], mesh.sheets)
    return np.asarray((np.abs(mesh.points[nodes]) == mesh.size / 2).any(axis=0))
