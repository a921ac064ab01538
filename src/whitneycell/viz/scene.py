"""A slice of a field with its arrows, the microscopic one beside the coarse one."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor

from whitneycell.arrays import Array
from whitneycell.results.fields import Fields, SlabFields
from whitneycell.viz.choice import Choice, mode_title
from whitneycell.viz.labels import SIGNED_COLOURS, with_unit
from whitneycell.viz.section import cut, volume_levels
from whitneycell.viz.stage import METAL, Stage, literal
from whitneycell.viz.surfaces import Surfaces

_AMPLITUDE_COLOURS = "YlOrRd"
_MAGNIFICATIONS = (1, 5, 10, 20, 50, 100)
_SHORTEST_ARROW = 0.04  # of the longest


class Scene:
    """The picture for a `Choice`. `slices` and `arrows` hold what is drawn in each panel."""

    def __init__(self, stage: Stage, fields: Fields, choice: Choice) -> None:
        self.stage, self.fields, self.choice = stage, fields, choice
        self.slices: dict[int, Any] = {}
        self.arrows: dict[int, Any] = {}
        panels = range(stage.panels)
        self._titles = [stage.add_text(panel, "", (0.5, 0.96), 20) for panel in panels]
        self._captions = [stage.add_text(panel, "", (0.5, 0.915), 14) for panel in panels]
        self._legends = [stage.add_text(panel, "", (0.5, 0.022), 14) for panel in panels]
        self._bars = [self._add_bar(panel) for panel in panels]
        self._add_inclusions()
        self._update({"mode", "normal"})

    def change(self, **changes: Any) -> None:
        self.choice = replace(self.choice, **changes)
        self._update(set(changes))

    def _update(self, changed: set[str]) -> None:
        choice = self.choice
        if "mode" in changed:
            self._levels = volume_levels(self.fields, choice.mode)
        if "normal" in changed:
            self._aim()
        if changed & {"mode", "normal", "position"}:
            self._section = cut(self.fields, choice.mode, choice.normal, choice.position)
            outlines = self._section.outlines()
            style = {"color": "#222222", "line_width": 1.2 * self.stage.zoom, "lighting": False}
            self.stage.add(0, outlines, name="outlines", **style)
        # The volume's level keeps noise from filling the scale on a plane where the field vanishes.
        names = [choice.field, choice.field.upper()][: self.stage.panels]
        levels = [max(self._section.level(name), self._levels[name], 1e-300) for name in names]
        top = _rounded_up(max(levels))
        for panel, (name, level) in enumerate(zip(names, levels, strict=True)):
            factor = max(factor for factor in _MAGNIFICATIONS if factor == 1 or factor * level <= top)
            self._draw(panel, name, top / factor)
            self._describe(panel, name, top / factor, factor)

    def _instant(self, phasors: Array) -> Array:
        return np.asarray((phasors * np.exp(-1j * np.radians(self.choice.phase))).real)

    def _draw(self, panel: int, name: str, top: float) -> None:
        choice, section = self.choice, self._section
        values, surface = section.values(name), pyvista.PolyData()
        surface.copy_structure(section.surface)
        if choice.component:
            shown = self._instant(values[:, "xyz".index(choice.component)])
            scale = {"cmap": SIGNED_COLOURS, "clim": (-top, top)}
        else:
            shown, scale = np.linalg.norm(values, axis=1), {"cmap": _AMPLITUDE_COLOURS, "clim": (0, top)}
        if panel == 0:
            is_conductor = ~self.fields._microscopic.space.active
            in_metal = np.isin(
                section.surface["material"], self.fields._microscopic.space.regions[is_conductor]
            )
            shown[surface.regular_faces[in_metal]] = np.nan
        surface.point_data["shown"] = shown
        # Light would shade the colours away from those of the bar.
        actor = self.stage.add(panel, surface, name="slice", lighting=False, nan_color="#999999", **scale)
        self._bars[panel].SetLookupTable(actor.mapper.lookup_table)
        self.slices[panel] = surface

        vectors = self._instant(section.at_sites[name])
        vectors /= np.maximum(np.linalg.norm(vectors, axis=1), top)[:, None]
        seen = (np.linalg.norm(vectors, axis=1) > _SHORTEST_ARROW) & choice.arrows
        self.arrows[panel] = section.sites[seen], 1.3 * section.spacing * vectors[seen]
        self.stage.plotter.renderers[panel].remove_actor("arrows", reset_camera=False, render=False)
        if seen.any():
            self.stage.add(
                panel, _arrow_shapes(*self.arrows[panel]), name="arrows", color="#1a1a1a", ambient=0.3
            )

    def _describe(self, panel: int, name: str, top: float, factor: int) -> None:
        choice, unit = self.choice, self.fields.cell.unit
        plane = f"{'xyz'[choice.normal]} = {with_unit(round(choice.position, 12), unit)}"
        caption = (
            f"{mode_title(self.fields, choice.mode)},  λ = {with_unit(self.fields.wavelength, unit)},  "
            f"{plane},  ωt = {choice.phase:.0f}°"
        )
        if panel == 1:
            caption = "on the same scale" if factor == 1 else f"colours and arrows magnified {factor} times"
        legend = (
            f"{choice.component} component of {name} at ωt" if choice.component else f"amplitude of {name}"
        )
        peak = np.nanmax(np.abs(self.slices[panel]["shown"]), initial=0)
        legend += f" (off the scale up to {peak:.3g})" * bool(peak > top)
        legend += f";  arrows: {name} at ωt" * choice.arrows
        self._titles[panel].SetInput(f"{('Microscopic', 'Coarse')[panel]} {name}")
        self._captions[panel].SetInput(literal(caption))
        self._legends[panel].SetInput(legend)

    def _aim(self) -> None:
        """Look at the slice from a little aside, with z or else y upwards, and a slab's axis across."""
        normal = self.choice.normal
        up = 1 if normal == 2 else 2
        right = 3 - normal - up
        if isinstance(self.fields, SlabFields) and self.fields.axis == "xyz"[up]:
            right, up = up, right
        across, upwards = np.eye(3)[[right, up]]
        towards = np.cross(across, upwards) + 0.36 * across + 0.26 * upwards
        self.stage.frame(self.fields.size, self.fields.cell.unit, towards, upwards)

    def _add_inclusions(self) -> None:
        surfaces = Surfaces(self.fields.cell, self.fields._microscopic.space)
        for region in surfaces.inclusions():
            is_metal = self.fields.cell.materials[region].is_perfect_conductor
            skin = surfaces.skin(surfaces.around(surfaces.space.regions == region))
            self.stage.add_surface(0, skin, METAL if is_metal else "#b8c4d0", 0.35 if is_metal else 0.16)
        if (sheets := surfaces.sheets()).any():
            skin = surfaces.skin(sheets)
            self.stage.add_surface(0, skin, METAL, 0.35)
            rim = skin.extract_feature_edges(feature_edges=False, manifold_edges=False)
            if rim.n_cells:
                self.stage.add(0, rim, color="#222222", line_width=1.2 * self.stage.zoom, lighting=False)

    def _add_bar(self, panel: int) -> vtkScalarBarActor:
        bar = vtkScalarBarActor()
        bar.SetOrientationToHorizontal()
        bar.SetPosition(0.5 - 0.15 * self.stage.panels, 0.045)
        bar.SetPosition2(0.3 * self.stage.panels, 0.06)
        bar.SetNumberOfLabels(5)
        bar.SetMaximumNumberOfColors(256)
        bar.SetUnconstrainedFontSize(True)
        # VTK changed from printf's formats to those of std::format, and its default shows which it takes.
        bar.SetLabelFormat("%.4g" if "%" in bar.GetLabelFormat() else "{:.4g}")
        self.stage.set_font(bar.GetLabelTextProperty(), 14)
        self.stage.plotter.renderers[panel].AddViewProp(bar)
        return bar


def _rounded_up(level: float) -> float:
    """The next number whose quarters are round."""
    decade = 10 ** np.floor(np.log10(level))
    return float(
        decade * next(n for n in (1, 1.2, 1.6, 2, 2.4, 3, 4, 5, 6, 8, 10, 12) if n * decade >= level)
    )


def _arrow_shapes(sites: Array, vectors: Array) -> Any:
    cloud = pyvista.PolyData(sites)
    cloud["vectors"] = vectors
    arrow = pyvista.Arrow(
        start=(-0.5, 0, 0),
        tip_length=0.38,
        tip_radius=0.15,
        shaft_radius=0.045,
        tip_resolution=12,
        shaft_resolution=8,
    )
    return cloud.glyph(orient="vectors", scale="vectors", geom=arrow)
