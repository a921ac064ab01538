"""Open the viewer as a user does, and print what it shows after each frame. For test_window.py."""

import json
import signal

import numpy as np

import whitneycell as wc
from whitneycell.viz import viewer


class ReportingControls(viewer.Controls):
    def __init__(self, scene):
        super().__init__(scene)
        scene.stage.plotter.render_window.AddObserver("EndEvent", self.report)

    def report(self, *_):
        plotter, choice = self.scene.stage.plotter, self.scene.choice
        micro, coarse, strip = plotter.renderers
        surface = micro.actors["slice"].mapper.dataset
        ends = {
            name: [
                end.GetComputedDisplayValue(strip)
                for end in (look.GetPoint1Coordinate(), look.GetPoint2Coordinate())
            ]
            for name, look in ((name, slider.GetRepresentation()) for name, slider in self.sliders.items())
        }
        state = vars(choice) | {
            "listening": bool(plotter.iren.interactor.GetEnabled()),
            "height": plotter.window_size[1],
            "buttons": {name: self.extent(name).mean(axis=0).tolist() for name in self.buttons},
            "sliders": ends,
            "centre": list(surface.center),
            "middle_value": float(surface["shown"][np.linalg.norm(surface.points, axis=1).argmin()]),
            "has_arrows": "arrows" in micro.actors,
            "cameras": [list(panel.camera.position) for panel in (micro, coarse)],
        }
        print(json.dumps(state), flush=True)


signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
viewer.Controls = ReportingControls
cell = wc.Cell(1, inclusions=[wc.Inclusion(wc.Sphere(0.3), 4)])
wc.cell_fields(cell, 1000, accuracy="draft", order=3).plot("mean E along x", "ex", normal="z", phase=0)
