"""The examples of Tsukerman's paper, through the 3D solver: the tutorial, and the figures of the rods.

python benchmarks/paper_figures.py [FOLDER]
"""

import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import whitneycell as wc
from whitneycell.verification.references import paper_rods, plane_dispersion, plane_parameters, table

LAYERS = 5
WAVELENGTHS = np.linspace(5, 12, 701)
FAMILIES = {"magnetic": "magnetic modes (the paper's)", "periodic": "periodic modes"}


def tutorial():
    print("Empty cell, magnetic modes")
    print("| ka | ε − 1 | μ − 1 | (ε − 1)/(ka)² | (μ − 1)/(ka)² |\n|--:|--:|--:|--:|--:|")
    ka = np.array([0.01, 0.1, 0.5])
    epsilon, mu = (
        np.real(plane_parameters(wc.homogenize(wc.Cell(1), 2 * np.pi / ka, modes="magnetic").eta)) - 1
    )
    for x, e, m in zip(ka, epsilon, mu, strict=True):
        print(f"| {x:g} | {e:.2e} | {m:.2e} | {e / x**2:.4f} | {m / x**2:.4f} |")


def dots(axes, rows, values, label="plane solver (NGSolve)"):
    axes.plot(rows["wavelength"][::3], values[::3], "k.", markersize=3, label=label)


def draw_parameters(panels, results, rows):
    for n, (axes, name, symbol) in enumerate(zip(panels, ("epsilon", "mu"), "εμ", strict=True)):
        for colour, (modes, label) in zip(("C1", "C0"), FAMILIES.items(), strict=True):
            values = plane_parameters(results[modes].eta)[n]
            axes.plot(WAVELENGTHS, values.real, colour, label=f"Re, {label}")
            axes.plot(WAVELENGTHS, values.imag, colour, linestyle="--", label="Im")
        dots(axes, rows, rows[f"magnetic_{name}"].real)
        axes.set_ylabel(f"lattice {symbol}")


def draw_transmission(panels, results, rows):
    slabs = {
        "homogeneous slab, magnetic modes": ("C1", results["magnetic"].slab(LAYERS, "x", model="local")),
        "face response": ("C0", results["periodic"].slab(LAYERS, "x")),
    }
    for axes, part, name in zip(panels, (np.abs, np.angle), ("|t|", "arg t (rad)"), strict=True):
        for label, (colour, slab) in slabs.items():
            values = part(slab.t[:, 0, 0])
            axes.plot(
                WAVELENGTHS, np.where(np.abs(np.gradient(values)) > 1.5, np.nan, values), colour, label=label
            )
        dots(axes, rows, part(rows["t"]), "real slab (NGSolve)")
        axes.set_ylabel(f"{name} of five layers")


def draw_dispersion(panels, rows):
    shifted = wc.homogenize(paper_rods((0.1, 0.1, 0)), WAVELENGTHS, modes="magnetic")
    for axes, values, name in zip(panels, plane_dispersion(shifted.eta), ("14", "34"), strict=True):
        axes.plot(WAVELENGTHS, np.abs(values), "C1", label=FAMILIES["magnetic"])
        dots(axes, rows, rows[f"shifted_abs_eta{name}"])
        axes.set_ylabel(rf"$|\eta_{{{name}}}|$ of the shifted rod")


def draw_spectra(path):
    rows = table("rods")
    results = {modes: wc.homogenize(paper_rods(), WAVELENGTHS, modes=modes) for modes in FAMILIES}
    figure, panels = plt.subplots(3, 2, figsize=(10, 9), sharex=True, layout="constrained")
    draw_parameters(panels[0], results, rows)
    draw_transmission(panels[1], results, rows)
    draw_dispersion(panels[2], rows)
    for axes, place in zip(panels[:, 0], ("lower right", "upper right", "upper right"), strict=True):
        axes.legend(fontsize=8, loc=place, borderaxespad=1.5, frameon=False)
    panels[1, 0].set_ylim(0, 1.35)
    for axes in panels[-1]:
        axes.set_xlabel("λ / a")
    figure.savefig(path, dpi=90)


def draw_fields(path):
    figure, panels = plt.subplots(2, figsize=(9, 5.4), sharex=True, layout="constrained")
    for axes, (wavelength, regime) in zip(panels, ((11, "pass band"), (9, "band gap")), strict=True):
        fields = wc.fullwave_slab(paper_rods(), wavelength, LAYERS, "x").fields()
        x, y = np.linspace(-1, 1, 380) * fields.size[0] / 2, np.linspace(-0.5, 0.5, 61)
        h = fields.evaluate(np.stack([*np.meshgrid(x, y), np.zeros((len(y), len(x)))], axis=-1), "y")["h"][
            ..., 2
        ].real
        # A symmetric logarithmic scale shows the weak wave outside beside the strong field in the rods.
        norm = plt.matplotlib.colors.SymLogNorm(1, vmin=-np.abs(h).max(), vmax=np.abs(h).max())
        image = axes.imshow(
            np.tile(h[:-1], (2, 1)), "RdBu_r", norm, origin="lower", extent=(x[0], x[-1], -1, 1)
        )
        for centre in np.ndindex(LAYERS, 2):
            axes.add_patch(plt.Circle(np.subtract(centre, (2, 0.5)), 0.25, fill=False, linewidth=0.6))
        axes.set(title=f"λ / a = {wavelength}: {regime}; the wave comes from the left", ylabel="y / a")
        figure.colorbar(image, label="Re $h_z$", format="%g", shrink=0.9)
    panels[-1].set_xlabel("x / a")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    # The z faces cut the rods, which spoils waves along z; none is used here.
    warnings.filterwarnings("ignore", "The cell's faces cut", wc.AccuracyWarning)
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs" / "images"
    tutorial()
    draw_spectra(folder / "rods.png")
    draw_fields(folder / "rods_fields.png")
