"""What a sweep, or a thick slab, costs over one solve. Times are medians, of whole processes.

    python benchmarks/sweeps.py [SRC]

With the `src` folder of another version, the resonant sphere's default sweep is compared with that too.
"""

import sys

import numpy as np
from processes import measure

REPEATS = 3
START = """
import sys, warnings
sys.path[:0] = sys.argv[2:]
import numpy as np, whitneycell as wc
warnings.simplefilter("ignore")
n = int(sys.argv[1])
sphere = wc.Cell(1, inclusions=[wc.Inclusion(wc.Sphere(0.3), 50 + 0.5j)])
wires = wc.Cell(1, inclusions=[wc.Inclusion(wc.Cylinder(0.05), wc.PEC)])
silver = wc.Drude("1.37e16 rad/s", damping="8.5e13 rad/s", epsilon_infinity=5)
hole = wc.Box((284, 500, 200))
net = [wc.Inclusion(wc.Layer(120) - hole, silver), wc.Inclusion(wc.Layer(30) - hole, 1.9)]
fishnet = wc.Cell((600, 600, 200), unit="nm", inclusions=net)
"""
# Each sweep starts at its shortest wavelength, so that one wavelength has the same mesh.
SPHERE = "wc.homogenize(sphere, np.linspace(4, 12, n))"
ROWS = [
    ("wires, 201 wavelengths", "wc.homogenize(wires, np.linspace(2.5, 12, n))", 201),
    ("silver fishnet, 201 wavelengths", "wc.homogenize(fishnet, np.linspace(1200, 1800, n))", 201),
    ("slab of spheres at 45°, 1,000 layers", "wc.fullwave_slab(sphere, 8, n, theta=45)", 1000),
    ("the same, 201 wavelengths", "wc.fullwave_slab(sphere, np.linspace(4, 12, n), 5, theta=45)", 201),
]


def row(name, *jobs):
    """The two jobs take turns, so that a busy moment of the machine does not fall on one alone."""
    runs = [[measure("-c", *job)[:2] for job in jobs] for _ in range(REPEATS)]
    one, many = np.median(runs, axis=0)
    print(f"| {name} | {one[0]:.1f} | {many[0]:.1f} | {many[0] / one[0]:.2f} | {many[1]:.1f} |", flush=True)


if __name__ == "__main__":
    print("| Job | Seconds for one | For all | Ratio | Peak GB |\n|---|--:|--:|--:|--:|")
    if sys.argv[1:]:
        sphere = START + SPHERE, 201
        row("resonant sphere: the other version, and this", (*sphere, *sys.argv[1:]), sphere)
    for name, job, count in ROWS:
        row(name, (START + job, 1), (START + job, count))
