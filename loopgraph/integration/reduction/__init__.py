"""Integration by parts: Laporta's algorithm modulo primes, and its result rebuilt exactly."""
