"""The benchmark sphere in NGSolve, as a careful user of it would write the job: the baseline for speed.py.

Everything is assembled once. Each wavelength costs one factorisation and 18 solves.

    python benchmarks/ngsolve_baseline.py POINTS OUTPUT.npy
"""

import sys

import ngsolve
import numpy as np
from netgen import occ
from ngsolve import CF, curl, ds, dx

RADIUS, PERMITTIVITY, ORDER = 0.3, 50 + 0.5j, 3
HOST_SIZE, SPHERE_SIZE = 0.3, 0.14  # these give an error just below 1.5e-3


def make_mesh():
    ball = occ.Sphere((0, 0, 0), RADIUS).mat("ball")
    ball.maxh = SPHERE_SIZE
    cube = occ.Box((-0.5, -0.5, -0.5), (0.5, 0.5, 0.5))
    for name, direction in zip("xyz", (occ.X, occ.Y, occ.Z), strict=True):
        cube.faces.Min(direction).Identify(cube.faces.Max(direction), name)
    geometry = occ.OCCGeometry(occ.Glue([cube - ball, ball]))
    return ngsolve.Mesh(geometry.GenerateMesh(maxh=HOST_SIZE)).Curve(ORDER)


def jump_functions():
    """Shear, twist and curl about each axis, each with its curl."""
    x = ngsolve.x, ngsolve.y, ngsolve.z
    unit = [CF(tuple(row)) for row in np.eye(3)]
    triples = [(i, (i + 1) % 3, (i + 2) % 3) for i in range(3)]
    shear = [((x[j] * unit[l] + x[l] * unit[j]) / 2, CF((0, 0, 0))) for _, j, l in triples]
    twist = [(x[j] * x[l] * unit[i], x[j] * unit[j] - x[l] * unit[l]) for i, j, l in triples]
    turn = [((x[j] * unit[l] - x[l] * unit[j]) / 2, unit[i]) for i, j, l in triples]
    return shear + twist + turn


def spectrum(wavelengths):
    """[[ε, ξ], [ζ, μ]] at each wavelength."""
    mesh = make_mesh()
    space = ngsolve.Periodic(ngsolve.HCurl(mesh, order=ORDER, type1=True, complex=True))
    u, v = space.TnT()
    epsilon, normal = mesh.MaterialCF({"ball": PERMITTIVITY}, default=1), ngsolve.specialcf.normal(3)
    volume, faces = dx(bonus_intorder=2), ds(skeleton=True)
    on_cube = ngsolve.IfPos(ngsolve.x**2 + ngsolve.y**2 + ngsolve.z**2 - 0.2, 1, 0)
    stiffness, mass = (
        ngsolve.BilinearForm(integrand * volume, symmetric=True).Assemble().mat
        for integrand in (curl(u) * curl(v), epsilon * u * v)
    )

    def vectors(integrals):
        return np.array(
            [ngsolve.LinearForm(integral).Assemble().vec.FV().NumPy().copy() for integral in integrals]
        )

    def moment(w, field):
        return on_cube * (w * normal) * (field * normal) / 2

    jumps = jump_functions()
    turns = jumps[6:]
    lift_curl = np.pad(vectors(rot * curl(v) * volume for _, rot in jumps[3:]), ((3, 0), (0, 0)))
    lift_mass = vectors(epsilon * w * v * volume for w, _ in jumps)
    pairing = vectors((rot * v - w * curl(v)) * volume for w, rot in jumps)
    # An edge mean is a face mean plus a moment of the flux, by Stokes's theorem.
    edge_e = pairing[6:] - vectors(moment(w, curl(v)) * faces for w, _ in turns)
    edge_d = lift_mass[6:] + vectors(moment(w, v) * faces for w, _ in turns)
    lifted_d = [
        ngsolve.Integrate(CF(tuple(epsilon * w * other for other, _ in jumps)), mesh).NumPy()
        + ngsolve.Integrate(CF(tuple(moment(w, other) for other, _ in jumps)), mesh, ngsolve.BND).NumPy()
        for w, _ in turns
    ]

    matrix = stiffness.CreateMatrix()
    load, solution = stiffness.CreateColVector(), stiffness.CreateColVector()
    blocks = []
    for k in (2 * np.pi / wavelengths).tolist():  # NGSolve crashes on a NumPy scalar times a vector
        matrix.AsVector().data = stiffness.AsVector() - k**2 * mass.AsVector()
        inverse = matrix.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        fields = []
        for values in (*(k**2 * lift_mass - lift_curl), *(-1j * k * pairing)):
            load.FV().NumPy()[:] = values
            solution.data = inverse * load
            fields.append(solution.FV().NumPy().copy())
        lifted = np.pad(np.eye(9)[6:] - k**2 * np.array(lifted_d), ((0, 0), (0, 9)))
        mean_e, mean_h = np.split(
            np.einsum("rn,mn->rm", [*edge_e, *(lift_curl[6:] - k**2 * edge_d)], fields), 2
        )
        inputs = np.vstack([mean_e, (mean_h + lifted) / (1j * k), np.eye(18)[[*range(6), *range(9, 15)]]])
        fluxes = 1j / k * np.vstack([np.eye(18)[15:], -np.eye(18)[6:9]])
        blocks.append((fluxes @ np.linalg.inv(inputs))[:, :6])
    return np.array(blocks)


if __name__ == "__main__":
    with ngsolve.TaskManager():
        np.save(sys.argv[2], spectrum(np.linspace(12, 4, int(sys.argv[1]))))
