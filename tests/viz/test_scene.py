"""The slices, arrows and colours that the viewer draws."""

import matplotlib
import numpy as np
import pytest
from PIL import Image

import whitneycell as wc
from whitneycell.viz.choice import choose
from whitneycell.viz.scene import Scene
from whitneycell.viz.stage import Stage
from whitneycell.viz.viewer import view


@pytest.fixture
def draw():
    stages = []

    def draw(fields, *arguments, **options):
        stages.append(Stage(2 if isinstance(fields, wc.CellFields) else 1, on_screen=False))
        return Scene(stages[-1], fields, choose(fields, *arguments, **options))

    yield draw
    for stage in stages:
        stage.plotter.close()


def actor(scene, panel, name):
    found = scene.stage.plotter.renderers[panel].actors[name]
    found.mapper.Update()  # as a frame would; until then its input is empty
    return found


def drawn_slice(scene, panel=0):
    surface = actor(scene, panel, "slice").mapper.dataset
    return np.asarray(surface.points), np.asarray(surface["shown"])


def words(scene, panel):
    props = scene.stage.plotter.renderers[panel].GetViewProps()
    return " / ".join(prop.GetInput() for prop in props if hasattr(prop, "GetInput"))


def test_at_the_resonance_e_circulates_round_h(resonant_fields, draw):
    # The phase at which h peaks upwards. A quarter period later it falls, and e turns anticlockwise.
    peak = np.angle(resonant_fields.evaluate([0, 0, 0], "mean H along z")["h"][2], deg=True)
    scene = draw(resonant_fields, "mean H along z", "h", "z", phase=peak)
    sites, h = scene.arrows[0]
    core = np.linalg.norm(sites, axis=1) < 0.2
    assert core.sum() > 15
    assert (h[core, 2] > 0.99 * np.linalg.norm(h[core], axis=1)).all()

    scene.change(field="e", phase=peak + 90)
    sites, e = scene.arrows[0]
    radii = np.linalg.norm(sites, axis=1)
    ring = (radii > 0.05) & (radii < 0.3)
    assert ring.sum() > 30
    assert (np.cross(sites, e)[ring, 2] > 0.99 * (radii * np.linalg.norm(e, axis=1))[ring]).all()


def test_arrow_heads_point_along_the_field(static_fields, draw):
    scene = draw(static_fields, "mean E along y", "e", "z", phase=180)
    sites, vectors = scene.arrows[1]
    offsets = actor(scene, 1, "arrows").mapper.dataset.points.reshape(len(sites), -1, 3) - sites[:, None]
    widest = np.hypot(offsets[0, :, 0], offsets[0, :, 2]).argmax()  # the base of the head
    assert (vectors[:, 1] < 0).all()
    assert (offsets[:, widest, 1] < 0).all()
    np.testing.assert_allclose(np.ptp(offsets[..., 1], axis=1), -vectors[:, 1], rtol=1e-3)


def test_the_slice_keeps_the_jump_sharp(static_fields, draw):
    points, amplitudes = drawn_slice(draw(static_fields, "mean E along x", "e", "z"))
    radii = np.linalg.norm(points, axis=1)
    np.testing.assert_allclose(amplitudes[radii < 39], 3 / 12, rtol=0.03)
    at_the_poles = amplitudes[(np.abs(radii - 40) < 0.5) & (np.abs(points[:, 0]) > 38)]
    is_inside, is_outside = at_the_poles < 0.3, at_the_poles > 2
    assert is_inside.any()
    assert is_outside.any()
    assert (is_inside | is_outside).all()


@pytest.mark.parametrize("position", [-200, 25, "0.2 um"])
def test_the_slice_covers_its_plane_up_to_the_faces(static_fields, draw, position):
    scene = draw(static_fields, normal="x", position=position)
    surface = actor(scene, 0, "slice").mapper.dataset
    assert surface.area == pytest.approx(400**2, rel=1e-6)
    np.testing.assert_allclose(surface.points[:, 0], 200 if position == "0.2 um" else position, atol=1e-3)


def test_a_wave_moves_forward_as_the_phase_grows(vacuum_slab_fields, draw):
    scene = draw(vacuum_slab_fields, "x", "ex", phase=0)
    for phase in (0, 70):
        scene.change(phase=phase)
        points, values = drawn_slice(scene)
        expected = np.cos(2 * np.pi / 5 * (points[:, 2] + 1) - np.radians(phase))
        np.testing.assert_allclose(values, expected, atol=0.01)
    low, high = actor(scene, 0, "slice").mapper.scalar_range
    assert low == -high
    assert "Coarse" not in words(scene, 0)


def test_the_coarse_scale_is_common_or_says_by_how_much_not(resonant_fields, draw):
    scene = draw(resonant_fields, "mean H along z", "e")

    def tops():
        return [actor(scene, panel, "slice").mapper.scalar_range[1] for panel in (0, 1)]

    assert tops()[0] == tops()[1]
    assert "on the same scale" in words(scene, 1)
    scene.change(field="h")
    assert f"magnified {tops()[0] / tops()[1]:.0f} times" in words(scene, 1)
    points, amplitudes = drawn_slice(scene, 1)
    exact = resonant_fields.result.coarse_fields("mean H along z").H(points)
    np.testing.assert_allclose(amplitudes, np.linalg.norm(exact, axis=1), rtol=1e-3)


def test_pixels_have_the_colour_that_the_bar_gives_their_value(static_fields, draw):
    scene = draw(static_fields, "mean E along x", "e", arrows=False)
    picture, renderer = scene.stage.plotter.screenshot(), scene.stage.plotter.renderers[1]
    renderer.SetWorldPoint(-60, -60, 0, 1)
    renderer.WorldToDisplay()
    column, row = map(round, renderer.GetDisplayPoint()[:2])
    bar = next(prop for prop in renderer.GetViewProps() if prop.IsA("vtkScalarBarActor"))
    expected = matplotlib.colormaps["YlOrRd"](1 / bar.GetLookupTable().GetRange()[1], bytes=True)[:3]
    np.testing.assert_allclose(picture[-row, column], expected, atol=3)


def test_conductors_are_blank_and_leave_their_surroundings_alone(metal_fields, draw):
    points, amplitudes = drawn_slice(draw(metal_fields, "mean E along z", "e", "y"))
    distances = np.linalg.norm(points - [0, 0, 0.15], axis=1)
    assert np.isnan(amplitudes[distances < 0.19]).all()
    assert np.isfinite(amplitudes[distances > 0.201]).all()


def test_defaults_show_the_resonance(resonant_fields, static_fields):
    choice = choose(resonant_fields)
    assert (choice.mode, choice.field, choice.normal) == ("mean H along z", "h", 1)
    assert choose(resonant_fields, "mean H along x", "e").normal == 0
    assert choose(resonant_fields, field="E_x").mode == "mean E along x"
    assert choose(static_fields).field == "e"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"field": "q"}, "field must be one of"),
        ({"mode": 99}, "mode must be a number from 0 to 17"),
        ({"mode": "sideways"}, "mode must read"),
        ({"normal": "w"}, "normal must be one of"),
        ({"position": 201}, "position must lie within ±200"),
        ({"phase": float("nan")}, "phase must be"),
        ({"screenshot": "picture.doc"}, r"screenshot must end in \.png"),
    ],
)
def test_refusals(static_fields, options, message):
    with pytest.raises(wc.InputError, match=message):
        static_fields.plot(**options)


def test_a_screenshot_needs_no_display_and_prints_nothing(resonant_fields, tmp_path, capfd):
    view(resonant_fields, field=None, mode=None, screenshot=tmp_path / "field.png")
    pixels = np.asarray(Image.open(tmp_path / "field.png").convert("RGB"), int)
    is_red = (pixels[..., 0] > 150) & (pixels[..., 1] < 90)
    left, right = (half.mean() for half in np.hsplit(is_red, 2))
    assert 0.003 < left < 0.05  # the core of the sphere
    assert right > 0.1  # the uniform coarse field
    assert capfd.readouterr().err == ""
