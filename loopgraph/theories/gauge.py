"""Which theories are gauge theories with one coupling, as amplitudes and beta take for granted."""

from functools import lru_cache

from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, SINGLET_VECTOR, SPINOR
from loopgraph.theories.theory import Theory, theory


@lru_cache(maxsize=64)
def is_gauge_theory(model: Theory) -> bool:
    """Whether a theory is ``ym`` with any spinors and photons, coupled as in ``qcd`` or ``n1``.

    Examples
    --------
    >>> is_gauge_theory(theory("n4")), is_gauge_theory(theory("ym-scalar"))
    (True, False)
    """
    ym = theory("ym")
    if model.truncated or not ym.fields.items() <= model.fields.items():
        return False
    vertices = dict(ym.vertices)
    for field in model.all_fields:
        if field.kind in (FUNDAMENTAL_SPINOR, SPINOR):
            vertices[f"{field.arriving}{field.leaving}g"] = "slash(e3)"
        elif field.kind != SINGLET_VECTOR and field.key not in ym.fields:
            return False
        if field.kind == SPINOR and field.has_arrow:  # the gluon can be on its other side too
            vertices[f"{field.leaving}{field.arriving}g"] = "-slash(e3)"
        if field.kind == FUNDAMENTAL_SPINOR:
            for photon in model.letters(SINGLET_VECTOR):
                word = f"{field.arriving}{photon}{field.leaving}"
                if word in model.listed_as:
                    vertices[word] = "slash(e2)"
    minimal = Theory(model.fields, vertices)
    if minimal.listed_as.keys() != model.listed_as.keys():
        return False
    return all(model.polynomial(word) == minimal.polynomial(word) for word in vertices)


def is_supersymmetric(model: Theory) -> bool:
    """Whether a gauge theory has one gluino, no other matter, and a Ds in which that balances."""
    matter = [field for field in model.all_fields if field.kind in (FUNDAMENTAL_SPINOR, SPINOR)]
    return len(matter) == 1 and matter[0].is_majorana and model.Ds in (4, 6, 10)
