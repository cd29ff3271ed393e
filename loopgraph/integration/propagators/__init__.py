"""Integrals with one external momentum, and the self-energies and beta function from them."""
