"""Planar Yang-Mills loop integrands by the off-shell recursion of arXiv:2604.20377.

`kernel` and `integrand` give sums of diagrams, which read like lists:

>>> import loopgraph as lg
>>> K = lg.kernel(2, 2)  # one-particle irreducible, with 2 loops and 2 gluons
>>> len(K), len(K.where("ghosts>0")), K[19], K[19].symmetry_factor
(27, 18, <Diagram (1 a b)(a 2 c)(b d e)(c e d)>, Fraction(1, 4))

A sum has a value at a point, an exact expansion, and a check against ordinary Feynman graphs:

>>> point = lg.random_point(2, 2)
>>> K.evaluate(point) == K.expand().evaluate(point), lg.audit(K).ok
(True, True)

Integrated, the sums give self-energies, the beta function and amplitudes:

>>> lg.beta(2, theory="qcd")  # z is nf/N
[11/3 - 2*z/3, 34/3 - 13*z/3]
>>> A = lg.amplitude(1, lg.helicity_point("--++"))
>>> round((A[-2] / A.tree).real, 9)
-4.0

Sums take a `theory`: a built-in name such as ``"n4"``, the path of a TOML file, or a `Theory` of
your own. In ``"qcd"`` the legs can be quarks and photons, as in ``"qQgg"`` and ``"qaQ"``.

`draw` makes figures and `write` makes files for other programs. `drawings` and `audit_graphs` take
graphs of your own, and `Point` and `helicity_point` your own momenta. Each has its own help, and
`loopgraph --help` lists the commands.
"""

import lazy_loader

__version__ = "0.2.0"

# The public names are listed in __init__.pyi, where editors and type checkers read them too.
# Each is imported on first use, so that the command starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
