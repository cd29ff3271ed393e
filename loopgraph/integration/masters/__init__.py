"""The master integrals of the amplitudes, as series in eps, for use inside `precise.working`."""
