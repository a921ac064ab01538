"""whitneycell against NGSolve on the benchmark sphere, as whole processes. Needs the extra "benchmark".

Short runs are repeated and the median is kept. The baseline's 201 wavelengths take a few minutes.
"""

import tempfile
from pathlib import Path

import numpy as np
from processes import measure

from whitneycell.verification.references import table

PRODUCT = """
import sys, numpy as np, whitneycell as wc
cell = wc.Cell(1, inclusions=[wc.Inclusion(wc.Sphere(0.3), 50 + 0.5j)])
np.save(sys.argv[2], wc.homogenize(cell, np.linspace(12, 4, int(sys.argv[1]))).eta[:, :6, :6])
"""
PROGRAMS = {"whitneycell": ["-c", PRODUCT], "NGSolve": [Path(__file__).with_name("ngsolve_baseline.py")]}
RUNS = [
    ("whitneycell", 1, 5),
    ("NGSolve", 1, 5),
    ("whitneycell", 201, 5),
    ("whitneycell", 2001, 5),
    ("NGSolve", 201, 1),
]


def error(blocks):
    """The largest relative error of ε and μ at those reference wavelengths, from 5 up, that the sweep has."""
    rows = table("benchmark_sphere")
    matches = np.isclose(np.linspace(12, 4, len(blocks))[:, None], rows["wavelength"]) & (
        rows["wavelength"] >= 5
    )
    ours, theirs = np.nonzero(matches)
    expected = np.stack([rows["epsilon"], rows["mu"]], axis=1).repeat(3, axis=1)[theirs]
    return np.abs(np.einsum("nii->ni", blocks[ours]) / expected - 1).max()


def main():
    seconds = {}
    print("| Program | Wavelengths | Seconds | Peak GB | Error |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "blocks.npy")
        for name, points, repeats in RUNS:
            time, memory = np.median(
                [measure(*PROGRAMS[name], points, output)[:2] for _ in range(repeats)], axis=0
            )
            seconds[name, points] = time
            print(
                f"| {name} | {points} | {time:.1f} | {memory:.2f} | {error(np.load(output)):.1e} |",
                flush=True,
            )
    print(f"\n201 wavelengths: {seconds['NGSolve', 201] / seconds['whitneycell', 201]:.1f} times faster")
    print(f"2,001 points: {seconds['whitneycell', 2001] / seconds['whitneycell', 201]:.2f} times 201")
    print(f"One wavelength: {seconds['whitneycell', 1] / seconds['NGSolve', 1]:.2f} times NGSolve's time")


if __name__ == "__main__":
    main()
