"""Sewing in the graded algebra: the one-loop bare kernel and the one-loop current."""

from collections.abc import Sequence
from dataclasses import replace

from loopgraph.errors import InputError, one_of
from loopgraph.paper.currents import (
    comb,
    contact,
    deconcatenations,
    open_line,
    solved,
    subcurrents,
    subwords,
    vertex,
)
from loopgraph.paper.legs import (
    Current,
    Word,
    check_length,
    checked,
    face,
    flag,
    letters_of,
    open_letter,
)
from loopgraph.paper.tensors import Tensor, derivative, holding, metric, propagator, total
from loopgraph.progress import track

#: What ``c b_l`` and ``b c_l`` become, times l^2.
SIGNS = {"corrected": (-1, 1), "printed": (1, -1)}


def joined(tensor: Tensor, other: str, loop: str, signs: str = "corrected") -> Tensor:
    """Eq. eq:sewing without its 1/l^2, for the letters `other` and `loop`.

    Terms in which the two letters have fields that do not match are dropped.
    """
    cb, bc = SIGNS[one_of("signs", signs, tuple(SIGNS))]
    gluon = holding(holding(tensor, other), loop) * metric(tensor._space, other, loop)
    return (
        gluon
        + cb * derivative(tensor, f"c_{other}", f"b_{loop}")
        + bc * derivative(tensor, f"b_{other}", f"c_{loop}")
    )


def with_gluon_line(b: Current) -> Current:
    """The letter b as a gluon that is sewn to a beforehand, which keeps the tensors small."""
    space = b._legs._space
    line = metric(space, "b", "a") * propagator(space, b.start, b.end)
    return replace(b, A=b.A * line, b=b.b * 0, c=b.c * 0)


def sew(current: Current, *, signs: str = "corrected") -> Tensor:
    """Join the open line of a current to its first letter: the three cases of section 4.3.

    The current's own propagator is the 1/l^2 of eq. eq:sewing. No sign is put in for a ghost
    loop: it arises when the two symbols are brought side by side.

    Parameters
    ----------
    current
        The current of ``l`` and all the legs.
    signs
        ``"corrected"``: c b_l -> -1/l^2 and b c_l -> +1/l^2. ``"printed"``: the opposite, as in
        the paper, which gives the wrong sign to every term whose sewn line is a ghost.

    Examples
    --------
    >>> from loopgraph import paper
    >>> paper.sew(paper.comb(paper.Legs("cb")["l12"]))
    k1.k1*c1*b2/(l1.l1*(k1.k1 + 2*k1.l1 + l1.l1))
    """
    if not isinstance(current, Current) or current.letters[0] not in ("l", "a", "s"):
        raise InputError(f"expected a current whose word starts with l, not {current!r}")
    line = open_line((current,))
    check_all_legs((current,), skip=current.letters[:1])
    return joined(current.dot(line), "o", current.letters[0], signs)


def check_all_legs(word: Word, skip: tuple[str, ...] = ()) -> None:
    """Refuse to close a loop around letters whose momenta do not sum to zero."""
    names, count = set(letters_of(word)) - set(skip), word[0]._legs._space.legs
    if "p" not in names and (
        sum(map(str.isdigit, names)) < count or ("a" in names) != ("b" in names)
    ):
        raise InputError(
            f"the momenta of {' '.join(sorted(names))} do not sum to zero: "
            f"a loop takes all {count} legs, and both of b and a or neither"
        )


def _free_face(word: Word, loop: int) -> int:
    region = face(word[0]._legs, loop)
    if any(region in (letter.start, letter.end) for letter in word):
        raise InputError(f"a letter of this word already carries l{loop}: leave it out")
    return region


def bare_kernel(word: Sequence[Current], *, loop: int = 1, signs: str = "corrected") -> Tensor:
    """Eq. bk with the ghosts of section 4.3: the one-loop bare kernel, fed with any currents.

    Parameters
    ----------
    word
        Two or more currents that hold all the legs between them. The loop leg is added here.
    loop
        Which loop momentum to use: 1 for l1.
    signs
        As in `sew`.

    Examples
    --------
    >>> import loopgraph as lg
    >>> from loopgraph import paper
    >>> p = lg.random_point(1, "cbg")
    >>> paper.bare_kernel(paper.Legs("cbg", p)["231"]).value() == lg.kernel(1, "cbg").evaluate(p)
    True
    """
    word = checked(word, 2)
    check_all_legs(word)
    legs, inside = word[0]._legs, _free_face(word, loop)
    turned = word[-1:] + word[:-1]
    first, shifted = (open_letter(legs, "s", inside, x[0].start) for x in (word, turned))
    parts = comb((first, *word)), contact((shifted, *turned))
    return total(legs._space, (sew(part, signs=signs) for part in parts))


def one_loop_current(word: Sequence[Current], *, loop: int = 1, amputated: bool = False) -> Current:
    """The one-loop current A^(1)_P, with its ghost partners: eq. eq:oneloop-current, any word.

    k_P^2 A^(1)_P is the sum of the kernels with one leg open, fed with tree currents, and of the
    tree vertices fed with one loop current. The paper leaves out the factor k_P^2.

    Parameters
    ----------
    word, amputated
        As in `current`. Loops on single legs are kept, so the legs must be off shell.
    loop
        Which loop momentum to use: 1 for l1.

    Examples
    --------
    >>> from loopgraph import paper
    >>> paper.one_loop_current(paper.Legs("cb")["1"]).c
    c1/(l1.l1*(k1.k1 + 2*k1.l1 + l1.l1))
    """
    word, amputated = checked(word), flag("amputated", amputated)
    check_length(word, "a one-loop current", 4, 10)
    _free_face(word, loop)
    trees = subcurrents(word, amputated=False)
    loops: dict[tuple[int, int], Current] = {}
    for start, stop in track(subwords(len(word)), "loop currents"):
        part = word[start:stop]
        line = open_line(part, "p")
        sources = [
            bare_kernel([*(trees[x] for x in cut), line], loop=loop)
            for cut in deconcatenations(start, stop, *range(1, len(part) + 1))
        ]
        sources += [
            vertex(*((loops if x == chosen else trees)[x] for x in cut), line)
            for cut in deconcatenations(start, stop, 2, 3)
            for chosen in cut
        ]
        source = total(line._legs._space, sources)
        loops[start, stop] = solved(part, source, "p", amputated and len(part) == len(word))
    return loops[0, len(word)]
