"""A Nédélec space on a cell's mesh, before any boundary condition."""

from copy import copy
from itertools import product
from types import SimpleNamespace
from typing import Any, Self

import numpy as np
from skfem import CellBasis, MappingIsoparametric, MeshTet2
from skfem.assembly import Dofs

from whitneycell.base.arrays import Array
from whitneycell.base.parallel import Memo
from whitneycell.fem.elements import ElementTetNedelec
from whitneycell.mesh.cell_mesh import NO_OWNER, TETRAHEDRON_EDGES, TETRAHEDRON_FACETS, CellMesh
from whitneycell.mesh.images import element_images, is_beyond
from whitneycell.mesh.indexing import find_rows
from whitneycell.mesh.numbering import by_coordinates, classes

FACET_EDGES = np.array([[0, 1, 2], [0, 4, 3], [2, 5, 3], [1, 5, 4]])  # for vertices a < b < c: ab, bc, ac


class _FrozenMapping(MappingIsoparametric):  # type: ignore[misc]
    """The mapping at one set of points, computed once and not again for every basis function."""

    def __init__(self, mesh: Any, points: Array, elements: Array) -> None:
        super().__init__(mesh, mesh.elem())
        live = MappingIsoparametric(mesh, mesh.elem())
        self._forward, self._inverse = live.DF(points, elements), live.invDF(points, elements)
        self._determinant = live.detDF(points, elements)

    def DF(self, *_: Any, **__: Any) -> Any:
        return self._forward

    def invDF(self, *_: Any, **__: Any) -> Any:
        return self._inverse

    def detDF(self, *_: Any, **__: Any) -> Any:
        return self._determinant


class Space:
    """Degrees of freedom on a mesh whose vertices are numbered by their coordinates.

    That numbering orients every edge and facet, alike in opposite faces. `conducting` marks the regions
    that hold no field. They and all sheets are perfect conductors, but for the regions that `has_impedance`.
    """

    def __init__(
        self, mesh: CellMesh, order: int, conducting: Array, has_impedance: Array | None = None
    ) -> None:
        self.size, self.regions, self.order = mesh.size, mesh.regions, order
        self.element = ElementTetNedelec(order)
        self.active = ~conducting[mesh.regions]

        self.cell_mesh = mesh = by_coordinates(mesh)
        self.mesh = MeshTet2(np.ascontiguousarray(mesh.points.T), np.ascontiguousarray(mesh.tetrahedra.T))
        self.nodes = mesh.points[mesh.tetrahedra]  # (elements, 10, 3)
        # (elements, 4): each facet's row in the mesh's sheets, by which it has its tags; or -1
        self.sheet_rows = find_rows(mesh.sheets, self.mesh.facets.T)[self.mesh.t2f.T]
        self.is_sheet = self.sheet_rows >= 0
        has_impedance = np.zeros_like(conducting) if has_impedance is None else has_impedance
        # (elements, 4): the region that drew each facet's sheet; NO_OWNER, like no sheet, is -1
        self.sheet_owners = np.append(mesh.sheet_owners, NO_OWNER)[self.sheet_rows]
        self.is_perfect_sheet = self.is_sheet & ~np.append(has_impedance, False)[self.sheet_owners]
        self.is_perfect_solid = ~self.active & ~has_impedance[mesh.regions]
        # Facets in the cell's faces (4 · element + local) with a field that no active element holds.
        self.bare_facets = np.zeros(0, int)
        # Degrees of freedom on which a conductor's term may dwarf the rest of the operator.
        self.conductive_dofs = np.zeros(0, int)
        self._number(self.mesh.t.T, self.mesh.t2e.T, self.mesh.t2f.T)

    def _number(self, vertices: Array, edges: Array, facets: Array) -> None:
        self.vertices, self.edges, self.facets = vertices, edges, facets
        topology = SimpleNamespace(
            t=vertices.T,
            t2e=edges.T,
            t2f=facets.T,
            nvertices=vertices.max() + 1,
            nedges=edges.max() + 1,
            nfacets=facets.max() + 1,
            nelements=len(vertices),
        )
        self.dofs = Dofs(topology, self.element)
        self.element_dofs: Array = self.dofs.element_dofs.T
        self.count, self.vertex_count = int(self.dofs.N), int(topology.nvertices)
        # For a face with a film in it: what each degree of freedom, and each vertex, is on its outer side.
        self._outside: dict[tuple[int, int], tuple[Array, Array]] = {}
        self.known = Memo()
        self.dof_orders = self.per_dof(self.element.orders)  # the lowest order of a solve that uses each

    def cut_along(self, marked: Array) -> Self:
        """A space in which the two sides of the marked (elements, 4) facets are apart."""
        element, local = np.nonzero(~marked)
        by_facet = np.argsort(self.facets[element, local], kind="stable")
        element, local = element[by_facet], local[by_facet]
        first = np.flatnonzero(np.diff(self.facets[element, local]) == 0)

        def joined(per_element: int, on_facet: Array) -> Array:
            items = per_element * element[:, None] + on_facet[local]
            numbers = classes(per_element * len(self.active), items[first], items[first + 1])
            return numbers.reshape(-1, per_element)

        space = copy(self)
        space._number(joined(4, TETRAHEDRON_FACETS), joined(6, FACET_EDGES), joined(4, np.arange(4)[:, None]))
        return space

    def doubled_in_faces(self, marked: Array) -> Self:
        """A space in which the marked facets in the cell's faces have an outer side, joined at its rim."""
        space = copy(self)
        space._outside, space.known = {}, Memo()
        for face in product(range(3), (-1, 1)):
            in_face = self.on_face(*face)[2]
            if (in_face & marked).any():
                inner, rest = (self.on_facets(np.flatnonzero(in_face & m)) for m in (marked, ~marked))
                dofs, vertices = map(np.setdiff1d, inner, rest)
                outside = np.arange(self.count), np.arange(self.vertex_count)
                outside[0][dofs] = space.count + np.arange(len(dofs))
                outside[1][vertices] = space.vertex_count + np.arange(len(vertices))
                space.count, space.vertex_count = space.count + len(dofs), space.vertex_count + len(vertices)
                space._outside[face] = outside
        space.dof_orders = space.per_dof(self.element.orders)
        return space

    def on_facets(self, rows: Array, outside: bool = False) -> tuple[Array, Array]:
        """The degrees of freedom (n, functions) and the vertices (n, 3) of the facets 4 · element + local.

        `outside` gives those on the outer side of a film in the cell's face.
        """
        element, local = np.divmod(rows, 4)
        dofs = self.element_dofs[element[:, None], self.facet_functions()[local]]
        vertices = self.vertices[element[:, None], TETRAHEDRON_FACETS[local]]
        for face, (outer_dofs, outer_vertices) in self._outside.items() if outside else ():
            there = self.on_face(*face)[2].ravel()[rows]
            dofs[there], vertices[there] = outer_dofs[dofs[there]], outer_vertices[vertices[there]]
        return dofs, vertices

    def face_element_dofs(self, axis: int, side: int) -> Array:
        """`element_dofs`, as they are seen from beyond one face of the cell."""
        outside = self._outside.get((axis, side))
        return outside[0][self.element_dofs] if outside else self.element_dofs

    def edge_ends(self) -> tuple[Array, Array]:
        """The lowest-order degree of freedom of each edge, and its two vertices (edges, 2)."""
        return self.known.get("edges", self._edge_ends)

    def _edge_ends(self) -> tuple[Array, Array]:
        dofs = self.element_dofs[:, self.element.orders == 1].ravel()
        ends = self.vertices[:, TETRAHEDRON_EDGES].reshape(-1, 2)
        pairs = [(dofs, ends), *((of[dofs], at[ends]) for of, at in self._outside.values())]
        dofs, ends = map(np.concatenate, zip(*pairs, strict=True))
        edges, first = np.unique(dofs, return_index=True)
        return edges, ends[first]

    def mapping(self) -> Any:
        """A fresh mapping: scikit-fem's keeps every Jacobian that it is ever asked for."""
        return MappingIsoparametric(self.mesh, self.mesh.elem())

    def basis(self, elements: Array, points: Array, weights: Array) -> Any:
        """scikit-fem's basis on some elements, at the given reference points."""
        return CellBasis(
            self.mesh,
            self.element,
            mapping=_FrozenMapping(self.mesh, points, elements),
            elements=elements,
            quadrature=(points, weights),
            dofs=self.dofs,
            disable_doflocs=True,
        )

    def on_face(self, axis: int, side: int) -> tuple[Array, Array, Array]:
        """Which vertices, edges and facets of each element lie in the cell's face on `side` = ±1."""
        return self.known.get((axis, side), lambda: self._on_plane(axis, side * self.size[axis] / 2))

    def _on_plane(self, axis: int, height: float) -> tuple[Array, Array, Array]:
        vertices = self.nodes[:, :4, axis] == height
        return vertices, vertices[:, TETRAHEDRON_EDGES].all(2), vertices[:, TETRAHEDRON_FACETS].all(2)

    def facet_functions(self) -> Array:
        """(4, n): the element's functions that have a tangential part on each of its facets."""
        per_edge, per_facet = self.element.edge_dofs, self.element.facet_dofs
        on_edges = (FACET_EDGES[..., None] * per_edge + np.arange(per_edge)).reshape(4, -1)
        return np.hstack([on_edges, 6 * per_edge + np.arange(4 * per_facet).reshape(4, per_facet)])

    def facet_dofs(self, marked: Array) -> Array:
        """The degrees of freedom of the tangential field on the marked (elements, 4) facets, ascending."""
        return np.unique(self.on_facets(np.flatnonzero(marked))[0])

    def face_dofs(self, axis: int, side: int) -> Array:
        """The degrees of freedom of the tangential field on one face of the cell."""
        return np.unique(self.on_facets(np.flatnonzero(self.on_face(axis, side)[2]), outside=True)[0])

    def partners(self, axis: int) -> tuple[Array, Array]:
        """The degrees of freedom, then the vertices: each (2, n), on the minus face and on the plus face."""
        return self.known.get(("partners", axis), lambda: self._partners(axis))

    def mirror_pairs(self, axis: int) -> tuple[Array, Array]:
        """The same for all those on the plus side of a mirror or in it, and their images."""
        return self.known.get(("mirror", axis), lambda: self._mirror_pairs(axis))

    def _mirror_pairs(self, axis: int) -> tuple[Array, Array]:
        own = np.flatnonzero(~is_beyond(self.cell_mesh, axis))
        both, found = np.array([own, element_images(self.cell_mesh, axis)[own]]), []
        for n, (numbers, count) in enumerate(
            ((self.element_dofs, self.count), (self.vertices, self.vertex_count))
        ):
            inner = numbers[both].reshape(2, -1)
            images = np.full(count, -1)
            for originals, mirrored in (inner, *(outer[n][inner] for outer in self._outside.values())):
                images[originals] = mirrored
            found.append(np.array([np.flatnonzero(images >= 0), images[images >= 0]]))
        return found[0], found[1]

    def _partners(self, axis: int) -> tuple[Array, Array]:
        corners = self.cell_mesh.tetrahedra[:, TETRAHEDRON_FACETS].reshape(-1, 3)
        minus, plus = (np.flatnonzero(self.on_face(axis, side)[2]) for side in (-1, 1))
        rows = np.append(minus[find_rows(corners[minus], self.cell_mesh.partners[axis, corners[plus]])], plus)
        pairs = [numbers.reshape(2, -1) for numbers in self.on_facets(rows, outside=True)]
        # The outer side of a film in another face reaches this one along an edge of the cell.
        inner = [numbers.reshape(2, -1) for numbers in self.on_facets(rows)]
        for outside in (maps for face, maps in self._outside.items() if face[0] != axis):
            for n, (outer, own) in enumerate(zip(outside, inner, strict=True)):
                pairs[n] = np.hstack([pairs[n], outer[own][:, (outer[own] != own).any(axis=0)]])
        return np.unique(pairs[0], axis=1), np.unique(pairs[1], axis=1)

    def per_dof(self, per_function: Array) -> Array:
        """Spread a property of the element's functions to the degrees of freedom."""
        spread = np.zeros(self.count, per_function.dtype)
        spread[self.element_dofs] = per_function
        for outer, _ in self._outside.values():
            spread[outer] = spread[: len(outer)]
        return spread


def stacked(basis: Any, curl: bool) -> Array:
    """The values or curls of a scikit-fem basis as one array, (elements, functions, 3, points)."""
    fields = [field.curl if curl else np.asarray(field) for (field,) in basis.basis]
    return np.stack([field.swapaxes(0, 1) for field in fields], axis=1)
