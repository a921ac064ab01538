"""The materials of a cell's regions, evaluated along a sweep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.materials.medium import Medium
from whitneycell.materials.sheets import Admittance, Sheet
from whitneycell.materials.skin import Skin


@dataclass(frozen=True, eq=False)
class Filling:
    """For each region, ε and μ as (wavelengths, 3, 3), or (1, 3, 3) if they do not change.

    Perfect conductors and sheets carry the values of vacuum.
    """

    wavelengths: Array
    epsilon: tuple[Array, ...]
    mu: tuple[Array, ...]
    conducting: Array  # (regions,) holds no field: a perfect conductor, or an opaque one with a skin
    sheets: Mapping[int, Admittance] = field(default_factory=dict)  # by region, as are the skins
    skins: Mapping[int, Skin] = field(default_factory=dict)

    @classmethod
    def of(cls, materials: Sequence[Medium], wavelengths: Array, unit: str | None) -> Self:
        vacuum = (np.eye(3, dtype=complex)[None],) * 2
        values = {
            key: vacuum
            if medium.is_perfect_conductor or medium.is_sheet
            else map(_compact, medium.tensors(wavelengths, unit))
            for key, medium in {id(medium): medium for medium in materials}.items()
        }
        pairs = {key: tuple(pair) for key, pair in values.items()}
        epsilon, mu = zip(*(pairs[id(medium)] for medium in materials), strict=True)
        conducting = np.array([medium.is_perfect_conductor for medium in materials])
        sheets = {n: m.admittance(wavelengths, unit) for n, m in enumerate(materials) if isinstance(m, Sheet)}
        return cls(wavelengths, epsilon, mu, conducting, sheets)

    def with_skins(self, skins: Mapping[int, Skin]) -> Self:
        holes = [region in skins and skins[region].is_hole for region in range(len(self.conducting))]
        return replace(self, conducting=self.conducting | holes, skins=skins)

    @property
    def has_impedance(self) -> Array:
        """(regions,): whether each acts through a term on its surface."""
        return np.isin(np.arange(len(self.conducting)), [*self.sheets, *self.skins])

    def at(self, index: int) -> tuple[Array, Array]:
        """ε and μ of all regions at one wavelength, each (regions, 3, 3)."""
        epsilon, mu = (np.array([t[index % len(t)] for t in each]) for each in (self.epsilon, self.mu))
        return epsilon, mu

    def is_unchanged_by(self, motion: Array) -> bool:
        """Whether this orthogonal matrix leaves every material as it is, but for round-off."""
        lumped = [
            np.outer(s.direction, s.direction)[None] for s in self.sheets.values() if s.direction is not None
        ]
        tensors = np.concatenate([*self.epsilon, *self.mu, *lumped])
        # Each entry is judged by the diagonal ones of its row and column, so that a huge one hides nothing.
        diagonal = np.sqrt(np.abs(np.einsum("nii->ni", tensors)) + 1e-3)
        return bool(
            np.all(
                np.abs(motion @ tensors @ motion.T - tensors)
                <= 1e-12 * diagonal[:, None] * diagonal[..., None]
            )
        )

    def balance(self) -> tuple[float, float]:
        """The least and the most of a wave that can come out: 1 without loss, and without gain."""
        tensors = np.concatenate([*self.epsilon, *self.mu])
        in_solids = np.linalg.eigvalsh((tensors - tensors.conj().swapaxes(1, 2)) / 2j).ravel()
        losses = np.concatenate([in_solids, *(sheet.even.real for sheet in self.sheets.values())])
        return float(losses.max() < 1e-10), 1.0 if losses.min() > -1e-10 else np.inf

    def indices(self) -> list[Array]:
        """For each region, the refractive index of largest modulus at each wavelength, with Im n ≥ 0."""
        indices = []
        for epsilon, mu in zip(self.epsilon, self.mu, strict=True):
            index = np.sqrt(_largest(epsilon) * _largest(mu))
            indices.append(
                np.broadcast_to(np.abs(index.real) + 1j * np.abs(index.imag), self.wavelengths.shape)
            )
        return indices


def _compact(tensors: Array) -> Array:
    return tensors[:1].copy() if (tensors == tensors[0]).all() else tensors


def _largest(tensors: Array) -> Array:
    values = np.linalg.eigvals(tensors)
    return np.take_along_axis(values, np.abs(values).argmax(axis=1)[:, None], axis=1)[:, 0]
