"""From integrands to numbers: integral families, their reduction, and what they integrate to."""
