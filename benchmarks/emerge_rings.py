"""One layer of printed rings and a wire at normal incidence: `fullwave_slab` against EMerge.

    python benchmarks/emerge_rings.py PYTHON [--sizes MM ...] [--accuracies NAME ...] [--reference NAME]

PYTHON is the interpreter of a separate environment with `pip install emerge`; this was written for 2.8.9.
Times are of whole processes, after one untimed run in which EMerge compiles its kernels. Errors are the
largest in the Jones matrices t and r, against a finer solve by whitneycell. EMerge's error falls about in
proportion to the size along the metal's edges, once that is below the lines' width. Its extrapolation to
zero is a rough check of that reference. EMerge's adaptive refinement, a beta feature, is not used.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from processes import measure

HERTZ = np.array([6e9, 16e9])  # on either side of the rings' resonance
PERIOD, BOARD, EPSILON, SIDES, LINE, GAP, WIRE = 2.5, 0.25, 4.4, (2.2, 1.5), 0.2, 0.3, 0.14  # mm
PORT_HEIGHT = 3.0  # mm; a port absorbs only the plane wave, and the next order has decayed here
ACCURACIES = ("draft", "normal", "fine")
# `measure` starts this interpreter, which then gives its process over to the one that is named.
LAUNCH = "import os, sys; os.execvp(sys.argv[1], sys.argv[1:])"
JOB = """
import sys, numpy as np
sys.path.insert(0, sys.argv[1])
import emerge_rings
jones, unknowns = getattr(emerge_rings, sys.argv[2])(sys.argv[3])
np.savez(sys.argv[4], jones=jones, unknowns=unknowns)
"""


def by_whitneycell(accuracy):
    import whitneycell as wc
    from whitneycell.verification.metals import rings_and_wire

    slab = wc.fullwave_slab(rings_and_wire(wc.PEC, 0, EPSILON), frequency=HERTZ, accuracy=accuracy)
    return np.stack([slab.t, slab.r], axis=1), slab.mesh.unknowns


def by_emerge(edge_size):
    """t and r at each frequency, and the number of unknowns, with this size in mm along the metal's edges."""
    import emerge as em

    mm = 1e-3
    model = em.Simulation("rings", loglevel="ERROR")
    lattice = em.RectCell(PERIOD * mm, PERIOD * mm)

    def block(bottom, top):
        corner = np.array([-PERIOD / 2, -PERIOD / 2, bottom]) * mm
        return em.geo.Box(PERIOD * mm, PERIOD * mm, (top - bottom) * mm, tuple(corner))

    def ring(side, sign):
        outer, inner, gap = side / 2, side / 2 - LINE, GAP / 2
        half = [(gap, outer), (outer, outer), (outer, -outer)]
        hole = [(inner, -inner), (inner, inner), (gap, inner)]
        outline = [*half, *((-x, y) for x, y in half[::-1]), *((-x, y) for x, y in hole[::-1]), *hole]
        xs, ys = np.array(outline).T * mm
        return em.geo.XYPolygon(xs, sign * ys).geo(em.GCS.displace(0, 0, BOARD / 2 * mm))

    below, above = block(-PORT_HEIGHT, -BOARD / 2), block(BOARD / 2, PORT_HEIGHT)
    block(-BOARD / 2, BOARD / 2).set_material(em.Material(EPSILON))
    wire = em.geo.XYPlate(WIRE * mm, PERIOD * mm, (0, 0, -BOARD / 2 * mm), em.CENTER)
    sheets = [ring(SIDES[0], 1), ring(SIDES[1], -1), wire]
    for sheet in sheets:
        sheet.set_material(em.lib.PEC)
    model.set_periodic_cell(lattice)
    model.commit_geometry()
    model.mw.set_frequency(list(HERTZ))
    for sheet in sheets:
        model.mesher.set_boundary_size(sheet, float(edge_size) * mm, max_size=PERIOD / 3 * mm)
    model.generate_mesh()
    model.mw.bc.floquet_port(below.bottom, 1)
    model.mw.bc.floquet_port(above.top, 2)
    grid = model.mw.run_sweep().scalar.grid
    # Mode 2 of a port has E along −x, and mode 1 along y.
    signs = np.array([[1, -1], [-1, 1]])
    blocks = [
        [[grid.S(out, into) for into in (1.2, 1.1)] for out in port] for port in ((2.2, 2.1), (1.2, 1.1))
    ]
    # EMerge's time factor is exp(+iωt), and its phases are at the ports.
    to_faces = np.exp(-2j * np.pi * HERTZ / 299_792_458 * (2 * PORT_HEIGHT - PERIOD) * mm)
    jones = np.moveaxis(np.conj(blocks), -1, 0) * signs * to_faces[:, None, None, None]
    return jones, model.mw.basis.n_field


def run(python, solve, setting):
    """The Jones matrices, and the table's entries for the cost."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "jones.npz")
        job = ["-c", JOB, Path(__file__).parent, solve.__name__, setting, output]
        seconds, gigabytes, _ = measure("-c", LAUNCH, python, *job)
        with np.load(output) as saved:
            return saved["jones"], f"{int(saved['unknowns']):,} | {seconds:.1f} | {gigabytes:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("python")
    parser.add_argument("--sizes", nargs="+", type=float, default=[0.2, 0.1, 0.07], metavar="MM")
    parser.add_argument("--accuracies", nargs="*", choices=ACCURACIES, default=["draft", "normal"])
    parser.add_argument("--reference", choices=ACCURACIES, default="fine")
    arguments = parser.parse_args()
    run(arguments.python, by_emerge, PERIOD / 3)
    reference, cost = run(sys.executable, by_whitneycell, arguments.reference)

    def show(program, jones, cost):
        errors = " | ".join(f"{error:.1e}" for error in np.abs(jones - reference).max((1, 2, 3)))
        print(f"| {program} | {cost} | {errors} |", flush=True)

    columns = "".join(f" Error at {hertz / 1e9:g} GHz |" for hertz in HERTZ)
    print(f"| Program | Unknowns | Seconds | Peak GB |{columns}\n|---|{'--:|' * (3 + len(HERTZ))}")
    print(f"| whitneycell, {arguments.reference}: the reference | {cost} |{' |' * len(HERTZ)}", flush=True)
    for accuracy in arguments.accuracies:
        show(f"whitneycell, {accuracy}", *run(sys.executable, by_whitneycell, accuracy))
    solved = {}
    for size in sorted(set(arguments.sizes), reverse=True):
        solved[size], cost = run(arguments.python, by_emerge, size)
        show(f"EMerge, {size:g} mm at the edges", solved[size], cost)
    if len(solved) > 1:
        fine, coarse = sorted(solved)[:2]
        limit = (coarse * solved[fine] - fine * solved[coarse]) / (coarse - fine)
        show("EMerge, extrapolated to zero", limit, " | | ")


if __name__ == "__main__":
    main()
