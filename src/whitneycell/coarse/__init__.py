"""Whitney interpolation, the canonical basis and the fit of η, on plain arrays."""
