"""How fine a mesh should be."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sizing:
    """Rules for the element size, by default those of "normal". Lengths are over the cell's longest side."""

    largest: float = 0.33
    per_circle: float = 14.0  # elements round a sphere; a thin wire or a circle gets 0.69 times as many
    # Size in a narrow gap or neck beside a curved surface, over sqrt(width × radius of curvature / 2).
    # It also refines the edges of a slot between conductors. Flat gaps ask for nothing.
    gap: float = 2.0
    corner: float = 0.3  # size at a sharp edge between materials, over the size of the part it belongs to
    conductor_corner: float = 0.15  # the same at a conductor's edges
    rim: float = 0.4  # the same along a sheet's rim
    line: float = 0.85  # the same along the edges of a conductor that is long and narrow
    setback: float = 0.0  # of a sheet's rim, over the misfit of the elements on it: see setback.py
    growth: float = 0.6  # growth of the size with distance from whatever asked for a small one
    radians: float = 1.6  # phase or decay across one element
    # For each of the cell's materials, k·n at the wavelength that needs the finest mesh. A wave that
    # decays is resolved near the material's surface only.
    # That of a sheet is the wave's that runs along it.
    wavenumbers: tuple[complex, ...] = ()
    metals: tuple[int, ...] = ()  # the regions whose edges are as sharp as a perfect conductor's
    # What the materials allow, and the mesher may use where the shapes do too: the axes that can be
    # reversed, and the pairs of axes that can change places.
    mirrors: tuple[int, ...] = ()
    exchanges: tuple[tuple[int, int], ...] = ()


# Enough to measure the shapes by.
SURVEY = Sizing(largest=0.5, per_circle=11, corner=2, conductor_corner=2, rim=2, line=2, growth=1)


# What each `accuracy=` means for the mesh.
PRESETS = {
    "draft": Sizing(per_circle=11, growth=0.7),
    "normal": Sizing(),
    "fine": Sizing(
        largest=0.2,
        per_circle=20,
        gap=1.2,
        corner=0.15,
        conductor_corner=0.07,
        rim=0.2,
        line=0.35,
        growth=0.5,
        radians=1.0,
    ),
}
