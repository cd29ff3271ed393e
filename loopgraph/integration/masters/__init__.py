"""The master integrals of the amplitudes, as series in eps with mpmath numbers."""
