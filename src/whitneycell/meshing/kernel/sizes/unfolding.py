"""The interfaces of the whole cell from those of its part, for what depends on how they go on."""

from dataclasses import replace

import numpy as np

from whitneycell.meshing.kernel.plan import Plan
from whitneycell.meshing.kernel.rooms.survey import Surface
from whitneycell.meshing.kernel.skin import Skin
from whitneycell.meshing.solids.lengths import TOLERANCE


def unfolded(skin: Skin, surfaces: dict[int, Surface], plan: Plan) -> tuple[Skin, dict[int, Surface]]:
    """The triangles of these surfaces, and the surfaces, with their mirror images under new tags."""
    own = np.isin(skin.surfaces, list(surfaces))
    skin = Skin(skin.points, skin.triangles[own], skin.middles[own], skin.surfaces[own])
    for mirror in (mirror for mirror in plan.mirrors if mirror.axis in plan.halved):
        signs, step = np.where(np.arange(3) == mirror.axis, -1, 1), max(surfaces, default=0)
        tags = set(skin.surfaces[abs(skin.nodes[..., mirror.axis]).max(axis=1) > TOLERANCE].tolist())
        own = np.isin(skin.surfaces, list(tags))
        skin = Skin(
            np.vstack([skin.points, skin.points * signs]),
            np.vstack([skin.triangles, skin.triangles[own] + len(skin.points)]),
            np.vstack([skin.middles, skin.middles[own] * signs]),
            np.append(skin.surfaces, skin.surfaces[own] + step),
        )
        surfaces = surfaces | {tag + step: _image(surfaces[tag], mirror.regions) for tag in tags}
    return skin, surfaces


def _image(surface: Surface, regions: tuple[int, ...]) -> Surface:
    claims = {claim._replace(region=regions[claim.region]) for claim in surface.claims}
    return replace(surface, regions=(regions[surface.regions[0]], regions[surface.regions[1]]), claims=claims)
