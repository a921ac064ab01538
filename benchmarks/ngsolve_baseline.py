"""The cells of speed.py in NGSolve, as a careful user of it would write the job: the baseline.

    python benchmarks/ngsolve_baseline.py CELL OUTPUT.npy WAVELENGTH...
    python benchmarks/ngsolve_baseline.py --references

Everything is assembled once. Each wavelength costs one factorisation and 18 solves. There is no reduced
model, and no use of symmetry.

The mesh rule is order 3, a size of 0.3 in the host, and 0.14/0.3 of its radius in each sphere, unless the
error is then far from that of whitneycell's default. It is so for the Drude sphere, which gets the cheapest
of the meshes tried that has about the same error. The choices are starred, and the error is speed.py's:

    cell    order  size/radius  curvature safety  unknowns  error
    dimer   3      0.47         2                 34,575    8.3e-4 *
    dimer   3      0.7          1.5               18,519    1.0e-3
    dimer   3      0.7          1.2               14,259    1.3e-3
    drude   3      0.47         2                 11,511    4.9e-2
    drude   4      0.47         2                 25,284    3.8e-3
    drude   4      0.7          1.5               14,364    4.2e-3
    drude   4      0.7          1.2               12,408    5.0e-3 *

`--references` writes speed_references.json, at order 5. It needs `pip install mkl`, and two minutes.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import ngsolve
import numpy as np
from netgen import occ
from ngsolve import CF, curl, ds, dx

HOST_SIZE = 0.3
CHOLESKY = {"inverse": "sparsecholesky"}
PARDISO = {"inverse": "pardiso", "flags": {"ordering": "metis", "symmetric": True, "refinement": 0}}


class Elements(NamedTuple):
    order: int = 3
    size_over_radius: float = 0.14 / 0.3
    curvature_safety: float = 2  # Netgen's default, which by itself keeps sizes below half a radius


def drude(wavelength):
    w = 6 / wavelength
    return 1 - 1 / (w * (w + 0.02j))


# Each sphere's centre, radius and permittivity, in a unit cube of vacuum.
CELLS = {
    "sphere": [((0, 0, 0), 0.3, 50 + 0.5j)],
    "dimer": [((0.15, 0, -0.15), 0.2, 100 + 2j), ((-0.2, 0.1, 0.2), 0.15, 60 + 1j)],
    "drude": [((0, 0, 0), 0.3, drude)],
}
ELEMENTS = {"sphere": Elements(), "dimer": Elements(), "drude": Elements(4, 0.7, 1.2)}
# The plasmon's flanks are at 10.85 and 11.55, and ε is −1 near 8.47.
REFERENCES = {"dimer": (Elements(5, 0.7, 1.2), [12, 6, 4.6]), "drude": (Elements(5), [8.47, 10.85, 11.55])}


def make_mesh(spheres, elements):
    host = occ.Box((-0.5, -0.5, -0.5), (0.5, 0.5, 0.5))
    for name, direction in zip("xyz", (occ.X, occ.Y, occ.Z), strict=True):
        host.faces.Min(direction).Identify(host.faces.Max(direction), name)
    balls = []
    for number, (center, radius, _) in enumerate(spheres):
        ball = occ.Sphere(center, radius).mat(f"ball{number}")
        ball.maxh = elements.size_over_radius * radius
        host -= ball
        balls.append(ball)
    geometry = occ.OCCGeometry(occ.Glue([host, *balls]))
    mesh = geometry.GenerateMesh(maxh=HOST_SIZE, curvaturesafety=elements.curvature_safety)
    return ngsolve.Mesh(mesh).Curve(elements.order)


def permittivity_terms(mesh, spheres):
    """Fields, and the functions of the wavelength that multiply them. The first is the constant part."""
    materials = {f"ball{number}": epsilon for number, (_, _, epsilon) in enumerate(spheres)}
    dispersive = {name: epsilon for name, epsilon in materials.items() if callable(epsilon)}
    constant = mesh.MaterialCF(materials | dict.fromkeys(dispersive, 0j), default=1)
    fields = [constant, *(mesh.MaterialCF({name: 1 + 0j}, default=0) for name in dispersive)]
    return fields, [lambda _: 1, *dispersive.values()]


def jump_functions():
    """Shear, twist and curl about each axis, each with its curl."""
    x = ngsolve.x, ngsolve.y, ngsolve.z
    unit = [CF(tuple(row)) for row in np.eye(3)]
    triples = [(i, (i + 1) % 3, (i + 2) % 3) for i in range(3)]
    shear = [((x[j] * unit[l] + x[l] * unit[j]) / 2, CF((0, 0, 0))) for _, j, l in triples]
    twist = [(x[j] * x[l] * unit[i], x[j] * unit[j] - x[l] * unit[l]) for i, j, l in triples]
    turn = [((x[j] * unit[l] - x[l] * unit[j]) / 2, unit[i]) for i, j, l in triples]
    return shear + twist + turn


def spectrum(spheres, elements, wavelengths, solver=CHOLESKY):
    """[[ε, ξ], [ζ, μ]] at each wavelength, and the number of unknowns."""
    mesh = make_mesh(spheres, elements)
    space = ngsolve.Periodic(ngsolve.HCurl(mesh, order=elements.order, type1=True, complex=True))
    u, v = space.TnT()
    epsilons, factors = permittivity_terms(mesh, spheres)
    volume, faces, normal = dx(bonus_intorder=2), ds(skeleton=True), ngsolve.specialcf.normal(3)
    outside = sum(ngsolve.IfPos(x * x - 0.2499, 1, 0) for x in (ngsolve.x, ngsolve.y, ngsolve.z))
    on_cube = ngsolve.IfPos(outside, 1, 0)
    stiffness, *masses = (
        ngsolve.BilinearForm(integrand * volume, symmetric=True).Assemble().mat
        for integrand in (curl(u) * curl(v), *(epsilon * u * v for epsilon in epsilons))
    )

    def vectors(integrals):
        return np.array(
            [ngsolve.LinearForm(integral).Assemble().vec.FV().NumPy().copy() for integral in integrals]
        )

    def moment(w, field):
        return on_cube * (w * normal) * (field * normal) / 2

    def between_jumps(product, region):
        rows = (CF(tuple(product(w, other) for other, _ in jumps)) for w, _ in turns)
        return np.array([ngsolve.Integrate(row, mesh, region).NumPy().copy() for row in rows])

    jumps = jump_functions()
    turns = jumps[6:]
    lift_curl = np.pad(vectors(rot * curl(v) * volume for _, rot in jumps[3:]), ((3, 0), (0, 0)))
    lift_masses = np.array([vectors(epsilon * w * v * volume for w, _ in jumps) for epsilon in epsilons])
    pairing = vectors((rot * v - w * curl(v)) * volume for w, rot in jumps)
    # An edge mean is a face mean plus a moment of the flux, by Stokes's theorem.
    edge_e = pairing[6:] - vectors(moment(w, curl(v)) * faces for w, _ in turns)
    face_d = vectors(moment(w, v) * faces for w, _ in turns)
    lifted_face_d = between_jumps(moment, ngsolve.BND)
    lifted_volume_d = [between_jumps(lambda a, b, e=e: e * a * b, ngsolve.VOL) for e in epsilons]

    matrix = stiffness.CreateMatrix()
    load, solution = stiffness.CreateColVector(), stiffness.CreateColVector()
    blocks = []
    for wavelength in map(float, wavelengths):  # NGSolve crashes on a NumPy scalar times a vector
        k, weights = 2 * np.pi / wavelength, [factor(wavelength) for factor in factors]
        matrix.AsVector().data = stiffness.AsVector()
        for weight, mass in zip(weights, masses, strict=True):
            matrix.AsVector().data -= k**2 * weight * mass.AsVector()
        inverse = matrix.Inverse(space.FreeDofs(), **solver)
        # einsum, because the threads of NumPy's BLAS would compete with NGSolve's.
        lift_mass = np.einsum("t,tmn->mn", weights, lift_masses)
        edge_d = lift_mass[6:] + face_d
        lifted_d = np.einsum("t,tmn->mn", weights, lifted_volume_d) + lifted_face_d
        fields = []
        for values in (*(k**2 * lift_mass - lift_curl), *(-1j * k * pairing)):
            load.FV().NumPy()[:] = values
            solution.data = inverse * load
            fields.append(solution.FV().NumPy().copy())
        lifted = np.pad(np.eye(9)[6:] - k**2 * lifted_d, ((0, 0), (0, 9)))
        mean_e, mean_h = np.split(
            np.einsum("rn,mn->rm", [*edge_e, *(lift_curl[6:] - k**2 * edge_d)], fields), 2
        )
        inputs = np.vstack([mean_e, (mean_h + lifted) / (1j * k), np.eye(18)[[*range(6), *range(9, 15)]]])
        fluxes = 1j / k * np.vstack([np.eye(18)[15:], -np.eye(18)[6:9]])
        blocks.append((fluxes @ np.linalg.inv(inputs))[:, :6])
    return np.array(blocks), space.FreeDofs().NumSet()


def write_references():
    """Converged blocks, with their change from one order lower, which is larger than their own error."""
    entries = {}
    for name, (elements, wavelengths) in REFERENCES.items():
        lower = elements._replace(order=elements.order - 1)
        (coarse, _), (blocks, unknowns) = (
            spectrum(CELLS[name], choice, wavelengths, PARDISO) for choice in (lower, elements)
        )
        diagonal = np.abs(np.einsum("nii->ni", blocks))
        change = np.abs(blocks - coarse) / np.sqrt(diagonal[:, :, None] * diagonal[:, None])
        entries[name] = {
            "source": f"ngsolve_baseline.py --references, NGSolve {ngsolve.__version__}, {elements}",
            "unknowns": unknowns,
            "wavelength": wavelengths,
            "change from one order lower": [float(f"{value:.1e}") for value in change.max((1, 2))],
            "real": blocks.real.round(7).tolist(),
            "imag": blocks.imag.round(7).tolist(),
        }
    text = json.dumps(entries).replace(', "', ',\n "').replace("], [", "],\n  [")
    Path(__file__).with_name("speed_references.json").write_text(text + "\n")


if __name__ == "__main__":
    with ngsolve.TaskManager():
        if sys.argv[1:] == ["--references"]:
            write_references()
        else:
            name, output, *wavelengths = sys.argv[1:]
            blocks, unknowns = spectrum(CELLS[name], ELEMENTS[name], wavelengths)
            np.save(output, blocks)
            print(unknowns)
