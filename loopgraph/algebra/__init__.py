"""From diagrams to numerators: the Feynman rules, their contraction, and expansions."""
