"""The job on a real slab, with every inclusion in it."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from whitneycell.api.cell import Cell
from whitneycell.api.fields import SlabFields
from whitneycell.api.holding import held
from whitneycell.api.reported import Reported
from whitneycell.base.arrays import Array
from whitneycell.base.axes import axis_number
from whitneycell.base.checks import check_index
from whitneycell.base.settings import Progress, silent
from whitneycell.base.writing import PathLike
from whitneycell.results import fullwave as plain
from whitneycell.solving.doubts import warn
from whitneycell.solving.request import checked_request


@dataclass(frozen=True, eq=False, repr=False)
class FullWaveSlab(plain.FullWaveSlab, Reported):
    """A real slab's Jones matrices, powers and fields. Made by `fullwave_slab`.

    `t`, `r`, `t_back` and `r_back` are those of the tangential E of the zeroth order, with phases at the
    slab's faces, and `error_estimate` is their absolute error. A polarisation is "s", "p", or the two
    amplitudes of s and p.

    Example:
        >>> glass = wc.Cell((0.3, 0.3, 1), host=4)
        >>> slab = wc.fullwave_slab(glass, 16, theta=[0, 63.435], after=4, accuracy="draft")
        >>> slab.reflectance("p").round(3)  # none at Brewster's angle
        array([0.111, 0.   ])
    """

    cell: Cell

    def absorbed(
        self, polarisation: Any, index: int | None = None, angle: int | None = None
    ) -> dict[str, float]:
        """By the name of each region, its share of the incident power, over all the layers.

        It solves for the fields, at the wavelength and the theta of these numbers.
        """
        at = check_index(index, np.size(self.wavelength)), check_index(angle, np.size(self.theta), "angle")
        field, power = self._incident(polarisation)
        shape, size = (np.size(self.wavelength), np.size(self.theta)), self.cell.size
        incident = np.reshape(power, shape)[at] / 2 * np.prod(size) / size[axis_number(self.axis)]
        powers = self.fields(*at).absorbed_power(field.reshape(*shape, 2)[at])
        return {name: float(own / incident) for name, own in powers.items()}

    def fields(self, index: int | None = None, angle: int | None = None) -> SlabFields:
        """Solve for the fields in and round the slab, at the wavelength and the theta of these numbers."""
        from whitneycell.solving.fullwave import checked_illumination, solve_slab_fields

        chosen = (
            check_index(index, np.size(self.wavelength)),
            check_index(angle, np.size(self.theta), "angle"),
        )
        request = checked_request(self.cell, self.wavelength, None, asdict(self.settings))
        given = self.layers, self.axis, self.theta, self.phi, self.before, self.after
        fields = solve_slab_fields(request, checked_illumination(request, *given), *chosen, silent)
        return held(SlabFields, fields, half_spaces=plain.half_space_names(self, chosen[0]))

    def to_csv(self, path: PathLike) -> None:
        """Write the powers, Jones matrices, orders and any retrieval, one row a wavelength and angle."""
        from whitneycell.formats.oblique_columns import slab_columns
        from whitneycell.formats.spreadsheet import write_csv

        write_csv(path, [({}, slab_columns(self))])

    def to_touchstone(
        self, path: PathLike, *, theta: float | None = None, polarisation: str | None = None
    ) -> None:
        """Write the S-parameters of the zeroth order, for exp(+jωt), with the half-spaces' impedances.

        A ".s4p" file has both polarisations, and a ".s2p" file one: "s", "p", or at normal incidence the
        axis of E. On a ground plane they are ".s2p" and ".s1p". `theta` names one of several angles.
        """
        from whitneycell.formats.slab_ports import write_real_slab

        write_real_slab(self, path, theta, polarisation)

    def plot(
        self,
        kind: str | None = None,
        *,
        ax: Any = None,
        against: str | None = None,
        theta: float | None = None,
        index: int | None = None,
    ) -> Array:
        """Draw with matplotlib, and return an array of its axes, one for each panel.

        Args:
            kind: "power", "amplitude", "orders", "retrieval", or "map" over wavelength and angle. By default
                the map if both were swept, and otherwise the power.
            ax: axes to draw on, one for each panel; by default, those of a new figure.
            against: "wavelength" or "frequency"; by default, the quantity that the sweep was given in.
            theta: the angle, in degrees, at which curves follow the sweep; by default, the first.
            index: of the wavelength at which they follow the angle instead.
        """
        from whitneycell.viz.slab_plots import plot_real_slab

        return plot_real_slab(self, kind, ax, against=against, theta=theta, index=index)


def fullwave_slab(
    cell: Cell,
    wavelength: Any = None,
    layers: int = 1,
    axis: str = "z",
    *,
    theta: Any = 0,
    phi: float = 0,
    before: Any = 1,
    after: Any = 1,
    frequency: Any = None,
    accuracy: str = "normal",
    order: int | None = None,
    mesh_size: float | str | None = None,
    sweep: str = "auto",
    solver: str = "auto",
    symmetry: str = "auto",
    progress: Progress | None = None,
) -> FullWaveSlab:
    """Scatter plane waves from `layers` cells stacked along `axis`. Any number costs the solve of one.

    Args:
        theta: the angle of incidence in degrees, in the medium `before`. A sequence adds an array axis after
            the wavelength's.
        phi: turns the plane of incidence from the first axis across the slab to the second, in degrees.
        before: the half-space on the minus side, from which the wave comes: any isotropic material.
        after: that on the plus side; `PEC` is a ground plane.

    The other arguments are those of `homogenize`.

    Example:
        >>> slab = wc.fullwave_slab(wc.Cell((0.3, 0.3, 1), host=4), 16, layers=2)  # a quarter wave thick
        >>> abs(slab.r).round(2)
        array([[0.6, 0. ],
               [0. , 0.6]])
    """
    from whitneycell.solving.fullwave import checked_illumination, solve_slab

    options = {
        "accuracy": accuracy,
        "order": order,
        "mesh_size": mesh_size,
        "sweep": sweep,
        "solver": solver,
        "symmetry": symmetry,
    }
    request = checked_request(cell, wavelength, frequency, options)
    light = checked_illumination(request, layers, axis, theta, phi, before, after)
    slab = solve_slab(request, light, progress or silent)
    plain.saved_half_spaces(slab)  # taken now, since a user's function may give other values later
    warn(slab.warnings)
    return held(FullWaveSlab, slab)
