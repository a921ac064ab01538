"""A solid bounded by triangles."""

from dataclasses import dataclass, replace

import numpy as np

from whitneycell.arrays import Array
from whitneycell.meshing.indexing import chunks, components, number_rows
from whitneycell.meshing.kernel.bodies import Body, occ
from whitneycell.meshing.kernel.job import Entity

_FLATNESS = 3e-8  # within OpenCASCADE's tolerance


@dataclass(frozen=True, eq=False)
class Faceted(Body):
    """The points that an odd number of closed surfaces enclose. Neighbouring triangles turn the same way."""

    points: Array
    triangles: Array

    def draw(self, low: Array, high: Array) -> list[Entity]:
        edges = number_rows(_sides(self.triangles))
        neighbours = np.argsort(edges, kind="stable").reshape(-1, 2).T // 3
        shells = components(len(self.triangles), *neighbours)
        parts = [self.triangles[shells == shell] for shell in np.unique(shells)]
        probes = np.array([self.points[part[0]].mean(axis=0) for part in parts])
        within = np.array([_encloses(self.points[part], probes) for part in parts]) & ~np.eye(
            len(parts), dtype=bool
        )
        depths = within.sum(axis=0)
        solids = []
        for index in np.flatnonzero(depths % 2 == 0):
            solid = [self._solid(parts[index])]
            cavities = np.flatnonzero(within[index] & (depths == depths[index] + 1))
            if len(cavities):
                solid = occ.cut(solid, [self._solid(parts[cavity]) for cavity in cavities])[0]
            solids += solid
        return solids

    def contains(self, points: Array) -> Array:
        inside = super().contains(points)
        inside[inside] = _encloses(self.points[self.triangles], points[inside])
        return inside

    def flipped(self) -> Body:
        return replace(self, points=self.points * [1, 1, -1])

    def _solid(self, triangles: Array) -> Entity:
        faces = _flat_faces(self.points, triangles)
        vertices = np.unique([vertex for face in faces for loop in face for vertex in loop])
        tags = {vertex: occ.addPoint(*self.points[vertex]) for vertex in vertices.tolist()}
        lines: dict[tuple[int, int], int] = {}

        def line(start: int, end: int) -> int:
            key = min(start, end), max(start, end)
            if key not in lines:
                lines[key] = occ.addLine(tags[key[0]], tags[key[1]])
            return lines[key]

        surfaces = [
            occ.addPlaneSurface(
                [occ.addCurveLoop(list(map(line, loop, loop[1:] + loop[:1]))) for loop in face]
            )
            for face in faces
        ]
        return 3, occ.addVolume([occ.addSurfaceLoop(surfaces)])


def _sides(triangles: Array) -> Array:
    return triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)


def _flat_faces(points: Array, triangles: Array) -> list[list[list[int]]]:
    """The outlines of each flat patch, the outer one first. Their inner edges would only spoil the mesh."""
    corners = points[triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    first, second = np.argsort(number_rows(_sides(triangles)), kind="stable").reshape(-1, 2).T // 3
    level = np.linalg.norm(normals[first] - normals[second], axis=1) < 1e-5
    patches = components(len(triangles), first[level], second[level])
    faces = []
    for patch in np.unique(patches):
        members = triangles[patches == patch]
        sides = _sides(members)
        numbers = number_rows(sides)
        outline = sides[np.bincount(numbers)[numbers] == 1]
        following = dict(outline.tolist())
        if len(following) < len(outline) or np.ptp(points[members] @ normals[patch]) > _FLATNESS:
            faces += [[triangle] for triangle in members.tolist()]
            continue
        loops = []
        while following:
            loops.append([next(iter(following))])
            while (vertex := following.pop(loops[-1][-1])) != loops[-1][0]:
                loops[-1].append(vertex)
        faces.append(sorted(loops, key=lambda loop: -np.ptp(points[loop], axis=0).sum()))
    return faces


def _encloses(corners: Array, points: Array) -> Array:
    """Whether a ray from each point, in a direction of no significance, crosses an odd number of triangles."""
    ray = np.broadcast_to([0.31622, 0.54772, 0.77459], (len(corners), 3))
    frames = np.linalg.pinv(
        np.stack([corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0], -ray], axis=2)
    )
    origins = np.einsum("tij,tj->ti", frames, corners[:, 0])
    inside = np.zeros(len(points), bool)
    for rows in chunks(len(points), len(corners)):
        first, second, distance = np.moveaxis(frames @ points[rows].T - origins[:, :, None], 1, 0)
        inside[rows] = np.sum((first > 0) & (second > 0) & (first + second < 1) & (distance > 0), axis=0) % 2
    return inside
