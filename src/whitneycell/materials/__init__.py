"""Materials: what ε and μ are at each wavelength, with loss as a positive imaginary part."""

from whitneycell.materials.medium import Medium, as_medium

__all__ = ["Medium", "as_medium"]
