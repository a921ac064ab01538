"""whitneycell, with no option given, against NGSolve on three cells, and against version 0.1 on a fine mesh.

    python benchmarks/speed.py [CELL ...] [--sample N] [--peer SRC]

Needs the extra "benchmark". Times are of whole processes; short runs are repeated and the median is kept.
The error is the largest in the 6×6 block [[ε, ξ], [ζ, μ]], each entry relative to the geometric mean of the
two diagonal entries in its row and column, over the wavelengths of the run that have reference values.
"""

import argparse
import json
import os
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from processes import measure

from whitneycell.verification.references import table

JOB = """
import sys, warnings, numpy as np, whitneycell as wc
warnings.simplefilter("ignore")
cell = wc.Cell(1, {cell})
result = wc.homogenize(cell, np.array(sys.argv[2:], float), {options})
np.save(sys.argv[1], result.eta[:, :6, :6])
print(result.mesh.unknowns)
"""
SPHERE = "inclusions=[wc.Inclusion(wc.Sphere(0.3), 50 + 0.5j)]"
DIMER = """inclusions=[
    wc.Inclusion(wc.Sphere(0.2, (0.15, 0, -0.15)), 100 + 2j),
    wc.Inclusion(wc.Sphere(0.15, (-0.2, 0.1, 0.2)), 60 + 1j),
]"""
PLASMA_HERTZ = 299_792_458 / 6e-6
DRUDE = f"'um', inclusions=[wc.Inclusion(wc.Sphere(0.3), wc.Drude({PLASMA_HERTZ}, {0.02 * PLASMA_HERTZ}))]"
BASELINE = Path(__file__).with_name("ngsolve_baseline.py")
SWEEP, DENSE_SWEEP = 201, 2001
MOST_REPEATS, SECONDS_OF_REPEATS = 5, 60


class Case(NamedTuple):
    title: str
    cell: str
    ends: tuple[float, float]
    counts: tuple[int, ...]
    options: str = ""


CASES = {
    "sphere": Case("resonant sphere", SPHERE, (12, 4), (1, SWEEP)),
    "dimer": Case("dimer", DIMER, (12, 4), (1, SWEEP)),
    "drude": Case("Drude sphere", DRUDE, (7, 14), (SWEEP,)),
    "fine": Case("sphere, `mesh_size=0.085`", SPHERE, (12, 4), (1, SWEEP), "mesh_size=0.085"),
}


class Run(NamedTuple):
    unknowns: int
    seconds: float
    gigabytes: float
    error: float


def reference(name):
    """Wavelengths, and the converged blocks at them."""
    if CASES[name].cell == SPHERE:
        rows = table("benchmark_sphere")
        sure = rows["wavelength"] >= 5  # the values nearer to the resonance are good to 1 % only
        diagonals = np.stack([rows["epsilon"], rows["mu"]], axis=1).repeat(3, axis=1)
        return rows["wavelength"][sure], diagonals[sure, None] * np.eye(6)
    entry = json.loads(Path(__file__).with_name("speed_references.json").read_text())[name]
    return np.array(entry["wavelength"]), np.array(entry["real"]) + 1j * np.array(entry["imag"])


def error(name, wavelengths, blocks):
    known, expected = reference(name)
    ours, theirs = np.nonzero(np.isclose(wavelengths[:, None], known))
    diagonal = np.abs(np.einsum("nii->ni", expected))
    scale = np.sqrt(diagonal[:, :, None] * diagonal[:, None])
    return (np.abs(blocks[ours] - expected[theirs]) / scale[theirs]).max()


def run(name, program, wavelengths):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "blocks.npy")
        runs = [measure(*program, output, *wavelengths)]
        repeats = min(MOST_REPEATS, int(SECONDS_OF_REPEATS / runs[0][0]))
        runs += [measure(*program, output, *wavelengths) for _ in range(repeats - 1)]
        seconds, gigabytes = np.median([figures[:2] for figures in runs], axis=0)
        return Run(int(runs[0][2].split()[-1]), seconds, gigabytes, error(name, wavelengths, np.load(output)))


def run_whitneycell(name, count):
    case = CASES[name]
    return run(name, ["-c", JOB.format(cell=case.cell, options=case.options)], np.linspace(*case.ends, count))


def run_baseline(name, count, sample):
    """With a sample, the time is on the line through one wavelength and that many, the reference's first."""
    program, ends = [BASELINE, name], CASES[name].ends
    if not sample or sample >= count:
        return run(name, program, np.linspace(*ends, count)), "NGSolve"
    known, _ = reference(name)
    wavelengths = np.concatenate([known, np.linspace(*ends, sample - len(known))])
    one, some = run(name, program, wavelengths[:1]), run(name, program, wavelengths)
    seconds = one.seconds + (some.seconds - one.seconds) * (count - 1) / (sample - 1)
    return some._replace(seconds=seconds), f"NGSolve, extrapolated from {sample} wavelengths"


def show(name, count, program, figures, theirs=None):
    cells = [CASES[name].title, f"{count:,}", program, f"{figures.unknowns:,}", f"{figures.seconds:.2f}"]
    cells += [f"{figures.gigabytes:.2f}", f"{figures.error:.1e}"]
    if theirs:
        cells += [f"{theirs.seconds / figures.seconds:.2f}", f"{figures.gigabytes / theirs.gigabytes:.2f}"]
    else:
        cells += ["", ""]
    print("|", " | ".join(cells), "|", flush=True)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cells", nargs="*", help=f"of {', '.join(CASES)}; fine needs --peer")
    parser.add_argument("--sample", type=int, metavar="N", help="extrapolate NGSolve from N wavelengths")
    parser.add_argument("--peer", type=Path, metavar="SRC", help="the src folder of version 0.1")
    arguments = parser.parse_args()
    arguments.cells = arguments.cells or [name for name in CASES if name != "fine" or arguments.peer]
    if unknown := set(arguments.cells) - set(CASES):
        parser.error(f"the cells are {', '.join(CASES)}, not {', '.join(sorted(unknown))}")
    if "fine" in arguments.cells and not (arguments.peer and (arguments.peer / "whitneycell").is_dir()):
        parser.error("the cell fine needs --peer with a folder that holds the package whitneycell")
    fewest = max(len(reference(name)[0]) for name in arguments.cells)
    if arguments.sample is not None and arguments.sample < fewest:
        parser.error(f"--sample must be at least {fewest}, to include the reference wavelengths")
    return arguments


def main():
    arguments = parse_arguments()
    print("| Cell | Wavelengths | Program | Unknowns | Seconds | Peak GB | Error |", end="")
    print(" Times faster | Memory ratio |\n|---|--:|---|--:|--:|--:|--:|--:|--:|")
    for name in arguments.cells:
        for count in CASES[name].counts:
            if name == "fine":
                with patch.dict(os.environ, PYTHONPATH=str(arguments.peer.resolve())):
                    theirs, peer = run_whitneycell(name, count), "version 0.1"
            else:
                theirs, peer = run_baseline(name, count, arguments.sample)
            show(name, count, peer, theirs)
            show(name, count, "whitneycell", run_whitneycell(name, count), theirs)
        if name == "sphere":
            show(name, DENSE_SWEEP, "whitneycell", run_whitneycell(name, DENSE_SWEEP))


if __name__ == "__main__":
    main()
