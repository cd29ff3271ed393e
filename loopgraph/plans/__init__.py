"""The arithmetic of `currents`, recorded once for a sum and then replayed on machine words."""
