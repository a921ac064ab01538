"""The sizing of a solve's mesh: the preset of its accuracy, and the waves in its materials."""

from dataclasses import replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.parities import UNIFORM, exchange
from whitneycell.base.settings import Settings
from whitneycell.geometry.cell import Cell
from whitneycell.geometry.shapes.primitives import Layer
from whitneycell.materials.filling import Filling
from whitneycell.meshing.sizing import PRESETS, Sizing

# By order: how much wider than it is a sheet seems at each rim, over the elements' misfit. Measured against
# the closed forms for the capacitance and the inductance of strips.
_SETBACKS = {1: 0.0, 2: 0.5, 3: 0.09}
_SHORTEST_PLASMON = 25.0  # radians across the cell; a shorter one is hardly excited
_DEEPEST_PLASMON = 6.0  # −ε over that outside; resonances beyond it are those of long shapes, and smooth
_BROAD_PLASMON = 0.15  # Im ε / |ε|
_PLASMON_REFINEMENT = 1.4


def choose_sizing(cell: Cell, filling: Filling, settings: Settings) -> Sizing:
    scale = max(cell.size)
    wavenumbers = [2 * np.pi * scale / filling.wavelengths * index for index in filling.indices()]
    for region, skin in filling.skins.items():
        wavenumbers[region] = wavenumbers[region] * skin.to_resolve
    hardest = [0j if filling.conducting[n] else _hardest(values) for n, values in enumerate(wavenumbers)]
    for region in filling.sheets:
        hardest[region] = _along_sheet(cell, filling, region)
    metals = tuple(region for region, skin in filling.skins.items() if not skin.to_resolve.any())
    k = 2 * np.pi * scale / filling.wavelengths
    # Charge runs to the rim of a sheet whose admittance is that of the cell's capacitance, or more.
    metals += tuple(
        n for n, s in filling.sheets.items() if s.direction is None and np.all(np.abs(s.even) > k)
    )
    # Refinement to a tolerance converges to the mesh's own shape, so that must be the true one.
    setback = 0 if settings.tolerance else _SETBACKS[settings.element_order]
    sizing = replace(PRESETS[settings.accuracy], wavenumbers=tuple(hardest), metals=metals, setback=setback)
    if settings.symmetry == "auto":
        mirrors = tuple(axis for axis in range(3) if filling.is_unchanged_by(np.diag(UNIFORM[axis])))
        pairs = [
            (a, b)
            for a, b in ((0, 1), (0, 2), (1, 2))
            if filling.is_unchanged_by(np.eye(3)[list(exchange(a, b))])
        ]
        sizing = replace(sizing, mirrors=mirrors, exchanges=tuple(pairs))
    if _has_sharp_plasmons(filling):
        sizing = replace(sizing, per_circle=_PLASMON_REFINEMENT * sizing.per_circle)
    return sizing if settings.mesh_size is None else replace(sizing, largest=settings.mesh_size / scale)


def _has_sharp_plasmons(filling: Filling) -> bool:
    """Whether the charge on some interface may resonate, and so sharply that a slight shift shows."""
    epsilons = np.array(filling.indices())[~filling.conducting] ** 2
    ratios = epsilons[:, None] / np.where(epsilons == 0, np.inf, epsilons)
    is_resonant = (ratios.real < -0.5) & (ratios.real > -_DEEPEST_PLASMON)
    return bool(np.any(is_resonant & (np.abs(ratios.imag) < _BROAD_PLASMON * np.abs(ratios))))


def _along_sheet(cell: Cell, filling: Filling, region: int) -> complex:
    """The largest wavenumber of a plasmon that runs along a sheet before it dies."""
    sheet, indices = filling.sheets[region], np.array(filling.indices())
    is_whole = bool(cell.inclusions) and isinstance(cell.inclusions[region - 1].shape, Layer)
    if sheet.direction is not None or is_whole:  # it takes an edge to launch one
        return 0j
    densest = np.where(indices.real > 2 * indices.imag, indices.real**2, 1).max(axis=0)
    k = 2 * np.pi * max(cell.size) / filling.wavelengths
    plasmons = 1j * k * (1 + densest) * sheet.even.conj() / (np.abs(sheet.even) ** 2).clip(1e-200)
    largest = np.abs(plasmons[plasmons.real > 2 * np.abs(plasmons.imag)]).max(initial=0)
    return complex(f"{min(largest, _SHORTEST_PLASMON):.6g}")


def _hardest(wavenumbers: Array) -> complex:
    """One k·n that asks for as fine a mesh as the whole sweep does."""
    decays = wavenumbers.imag > wavenumbers.real / 2
    # What dies within a wavelength builds up no error of phase, and does with larger elements.
    wavenumbers = wavenumbers * np.where(decays, 0.7, 1)
    hardest = wavenumbers[np.abs(wavenumbers).argmax()]
    # A material that is opaque at one wavelength may carry short waves, all through it, at another.
    if np.abs(wavenumbers[~decays]).max(initial=0) > abs(hardest) / 3:
        hardest = complex(abs(hardest))
    return complex(f"{hardest:.6g}")  # rounded, so that a change of unit leaves the mesh alone
