"""Time and memory against the number of unknowns, for the benchmark sphere on finer and finer meshes."""

from processes import measure

JOB = """
import sys, warnings, numpy as np, whitneycell as wc
warnings.simplefilter("ignore")
cell = wc.Cell(1, inclusions=[wc.Inclusion(wc.Sphere(0.3), 50 + 0.5j)])
result = wc.homogenize(cell, np.linspace(12, 4, int(sys.argv[1])), mesh_size=float(sys.argv[2]))
print(result.mesh.unknowns)
"""

if __name__ == "__main__":
    print("| `mesh_size` | Unknowns | One wavelength | 201 wavelengths |\n|--:|--:|--:|--:|")
    for mesh_size in (0.33, 0.16, 0.115, 0.085):
        runs = [measure("-c", JOB, points, mesh_size) for points in (1, 201)]
        costs = " | ".join(f"{seconds:.0f} s, {memory:.1f} GB" for seconds, memory, _ in runs)
        print(f"| {mesh_size} | {int(runs[-1][2]):,} | {costs} |", flush=True)
