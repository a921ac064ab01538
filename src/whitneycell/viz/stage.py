"""A PyVista plotter in the package's style, and the ways it reaches the user."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista
from PIL import Image
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import vtkBillboardTextActor3D, vtkTextActor

from whitneycell.arrays import Array
from whitneycell.viz.files import checked_path
from whitneycell.viz.labels import with_unit
from whitneycell.viz.opengl import working_opengl
from whitneycell.writing import PathLike, replacing

METAL = "#b87333"
_FONT = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"  # VTK's own have no Greek
_WIDTH, _HEIGHT, _STRIP = 1200, 620, 130
_FRAME = np.array([0.8, 0.66])  # the share of a panel's width and height that the box may take


class Stage:
    """Panels side by side that share one camera, above a strip for the controls if there are any.

    Sizes are in the pixels of a window. A screenshot has `zoom` times as many.
    """

    def __init__(self, panels: int, *, on_screen: bool, controls: bool = False, zoom: float = 1) -> None:
        self.panels, self.on_screen, self.zoom = panels, on_screen, zoom
        height = _HEIGHT + _STRIP * controls
        layout: dict[str, Any] = {"shape": (1, panels)}
        if controls:
            layout = {"shape": (2, panels), "row_weights": [_HEIGHT, _STRIP], "groups": [(1, np.s_[:])]}
        theme = pyvista.themes.DocumentTheme()
        with working_opengl(on_screen=on_screen):
            self.plotter: Any = pyvista.Plotter(
                off_screen=not on_screen,
                notebook=False,
                window_size=[round(_WIDTH * zoom), round(height * zoom)],
                border=False,
                title="whitneycell",
                theme=theme,
                **layout,
            )
        self.plotter.link_views(list(range(panels)))

    def add(self, panel: int, mesh: Any, **style: Any) -> Any:
        self.plotter.subplot(0, panel)
        return self.plotter.add_mesh(mesh, reset_camera=False, render=False, show_scalar_bar=False, **style)

    def add_surface(self, panel: int, surface: pyvista.PolyData, colour: str, opacity: float = 1) -> None:
        smooth = surface.compute_normals(cell_normals=False, split_vertices=True, feature_angle=35)
        actor = self.add(
            panel, smooth, color=colour, opacity=opacity, ambient=0.25, diffuse=0.75, specular=0.2
        )
        actor.prop.interpolation = "phong"

    def add_text(
        self, panel: int, words: str, position: tuple[float, float], size: int, *, centred: bool = True
    ) -> vtkTextActor:
        """Text at a position given as shares of the panel's width and height."""
        actor = vtkTextActor()
        actor.SetInput(literal(words))
        actor.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
        actor.SetPosition(*position)
        self.set_font(actor.GetTextProperty(), size, centred=centred)
        self.plotter.renderers[panel].AddViewProp(actor)
        return actor

    def set_font(self, style: Any, size: int, *, centred: bool = True) -> None:
        style.SetFontFamily(VTK_FONT_FILE)
        style.SetFontFile(str(_FONT))
        style.SetFontSize(round(size * self.zoom))
        style.SetColor(0, 0, 0)
        style.SetShadow(False)
        style.SetJustification(int(centred))
        style.SetVerticalJustificationToCentered()

    def frame(self, size: Array, unit: str | None, towards: Array, up: Array) -> None:
        """Look at the box from the direction `towards`, and draw it with an arrow along each axis."""
        right = np.cross(up, towards) / np.linalg.norm(np.cross(up, towards))
        screen = np.array([right, np.cross(towards, right) / np.linalg.norm(towards)])
        room = _FRAME * [_WIDTH / self.panels, _HEIGHT]
        pixel = (np.abs(screen) @ size / room).max()
        for panel in range(self.panels):
            outline = pyvista.Box(np.outer(size, [-0.5, 0.5]).ravel()).outline()
            self.add(panel, outline, color="#555555", line_width=self.zoom, lighting=False, name="box")
            for axis in range(3):
                self._label_side(panel, axis, size, unit, screen, pixel)
        camera = self.plotter.renderers[0].camera
        camera.enable_parallel_projection()
        centre = -12 * pixel * screen[1]
        camera.position, camera.focal_point, camera.up = centre + 4 * size.max() * towards, centre, up
        camera.parallel_scale = pixel * _HEIGHT / 2
        camera.clipping_range = 0.1 * size.max(), 10 * size.max()
        for renderer in self.plotter.renderers:
            renderer.camera_set = True

    def _label_side(
        self, panel: int, axis: int, size: Array, unit: str | None, screen: Array, pixel: float
    ) -> None:
        """Name the axis and give its length, beside the edge that is lowest on the box's outline."""
        along = screen[:, axis] / np.linalg.norm(screen[:, axis])
        outwards = np.array([along[1], -along[0]])
        outwards *= -np.sign(outwards @ [0.01, 1])
        middles = np.insert(list(product((-0.5, 0.5), repeat=2)), axis, 0, axis=1) * size
        middle = middles[(middles @ screen.T @ outwards).argmax()]
        label = vtkBillboardTextActor3D()
        arrow = "→↗↑↖←↙↓↘"[round(np.arctan2(along[1], along[0]) / (np.pi / 4)) % 8]
        label.SetInput(f"{'xyz'[axis]} {arrow}\n{with_unit(size[axis], unit)}")
        label.SetPosition(*(middle + pixel * (outwards * [32, 26]) @ screen))
        self.set_font(label.GetTextProperty(), 14)
        self.plotter.renderers[panel].add_actor(label, name=f"side {axis}", reset_camera=False, render=False)


def literal(words: str) -> str:
    """Text that VTK will not take for a formula or a table."""
    return words.replace("$", r"\$").replace("|", "∣")


def is_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def presented(panels: int, screenshot: PathLike | None, *, controls: bool = False) -> Iterator[Stage]:
    """A stage to fill. It then goes to the file, or into the notebook, or else into a window."""
    path = None if screenshot is None else checked_path(screenshot, "screenshot", (".png", ".jpg", ".jpeg"))
    on_screen = path is None and not is_notebook()
    # A still picture is drawn large and then reduced, which smooths its lines with any OpenGL.
    stage = Stage(panels, on_screen=on_screen, controls=controls and on_screen, zoom=1 if on_screen else 3)
    try:
        yield stage
        if on_screen:
            stage.plotter.show()
            return
        picture = Image.fromarray(stage.plotter.screenshot())
        if path is None:
            sys.modules["IPython"].display.display(picture.reduce(3))
        else:
            with replacing(path) as stream:
                picture.reduce(2).save(stream, Image.registered_extensions()[path.suffix.lower()])
    finally:
        stage.plotter.close()
