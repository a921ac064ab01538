"""The sparse solvers against each other, without mirrors and with three. Needs the extra "mkl"."""

from processes import measure
from speed import DIMER, SPHERE

JOB = """
import sys, warnings, numpy as np, whitneycell as wc
warnings.simplefilter("ignore")
wc.homogenize(wc.Cell(1, {cell}), np.linspace(12, 4, int(sys.argv[1])), solver=sys.argv[2], {options})
"""
CELLS = {"dimer": (DIMER, ""), "sphere, `mesh_size=0.085`": (SPHERE, "mesh_size=0.085")}
SOLVERS = ("rslab", "mkl")

if __name__ == "__main__":
    print("| Cell | Wavelengths | rslab, s | PARDISO, s | Ratio |\n|---|--:|--:|--:|--:|")
    for name, (cell, options) in CELLS.items():
        for count in (1, 201):
            job = JOB.format(cell=cell, options=options)
            first, second = (measure("-c", job, count, solver)[0] for solver in SOLVERS)
            print(f"| {name} | {count} | {first:.1f} | {second:.1f} | {second / first:.2f} |", flush=True)
