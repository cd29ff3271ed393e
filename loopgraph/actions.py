"""What can be done with a diagram or a sum: the one door from graphs to algebra and drawing.

Each method imports what it needs when it is called, which keeps ``import loopgraph`` light.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import sympy

    from loopgraph.algebra.expansion import Expansion
    from loopgraph.graphs.sums import DiagramSum
    from loopgraph.jobs.pieces import Workers
    from loopgraph.kinematics.point import Point
    from loopgraph.kinematics.request import Dimension


class Pictured:
    """Shows itself as a picture in a notebook."""

    __slots__ = ()

    def _repr_svg_(self: Any) -> str | None:
        from loopgraph.drawing import preview

        return preview(self)


class Actions(Pictured):
    """The methods that `Diagram` and `DiagramSum` share. Weights and signs are included."""

    __slots__ = ()

    def _as_sum(self) -> DiagramSum:
        raise NotImplementedError

    def evaluate(
        self,
        point: Point,
        method: str | None = None,
        *,
        modulus: int | None = None,
        d: Dimension | None = None,
    ) -> Any:
        """The value at a point, averaged over the L! ways to label the faces.

        Parameters
        ----------
        point
            One point, or a batch of them.
        method
            ``"diagrams"``, ``"currents"``, or None for the faster of those that apply.
        modulus
            A prime, to compute modulo it.
        d
            The trace of the metric: any number. By default the length of the point's vectors.
            A theory that fixes Ds has that in its place.

        Returns
        -------
        A Fraction for exact input, else a float or a complex number; an int with `modulus`.
        For a batch, an array of these.
        """
        from loopgraph.evaluation import evaluate

        return evaluate(self._as_sum(), point, method, modulus, d)

    def expand(self, *, on_shell: bool | None = None, executor: Workers | None = None) -> Expansion:
        """The exact numerator of each denominator, in dot products and d.

        `on_shell` says whether to use k_i^2 = 0 and e_i.k_i = 0. By default a sum does so if it
        was made with ``on_shell=True``. `executor` is a `concurrent.futures.Executor` or a Dask
        client. For a result too large to hold, use `loopgraph.write`.
        """
        from loopgraph.algebra.expansion import expand

        return expand(self._as_sum(), on_shell, executor)

    def to_sympy(self, *, on_shell: bool | None = None, average: bool = True) -> sympy.Expr:
        """A sympy expression in dot products and d that equals `evaluate`.

        With ``average=False`` each term keeps one labelling of its faces, which has the same
        integral and is L! times shorter. See `expand` for `on_shell`.
        """
        return self.expand(on_shell=on_shell).to_sympy(average=average)
