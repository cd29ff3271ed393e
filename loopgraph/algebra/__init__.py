"""From diagrams to values and expressions."""
