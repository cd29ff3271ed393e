"""Improve a planar drawing by damped Gauss-Newton steps, refusing any that would spoil it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spsolve

from loopgraph.drawing import corners
from loopgraph.drawing.geometry import Array, crosses, offsets
from loopgraph.drawing.mesh import Mesh
from loopgraph.drawing.wishes import Wishes

ROOM = 0.48  # lines closer than this push each other away
PUSH = 2.5
MOST_STEPS = 150
SLIP, UNSEEN, RIGID = np.radians(4), np.radians(0.02), 100.0


class _State(NamedTuple):
    points: Array
    logs: Array  # log length + i direction of each segment, with no jumps of 2 pi
    misses: Array  # the value of each wish
    close: Array  # the (point, segment) pairs that are too near, as positions in `_Problem.near`
    offsets: Array
    along: Array
    pushes: Array
    energy: float


class _Problem:
    """The sum of squares of all missed wishes, and of a push between lines that come close."""

    def __init__(self, mesh: Mesh, wishes: Wishes) -> None:
        self.mesh = mesh
        self.gaps = csr_array(np.array(wishes.gaps))
        self.ask(wishes.equal, wishes.at_least)
        # Points that are neighbours along the lines cannot be far apart, and are not asked to be.
        tails, heads = mesh.tails[: mesh.drawn], mesh.heads[: mesh.drawn]
        lines = csr_array((wishes.lengths[: mesh.drawn], (tails, heads)), (mesh.size, mesh.size))
        apart = dijkstra(lines, directed=False)
        room = np.minimum(0.5 * np.minimum(apart[:, tails], apart[:, heads]), ROOM)
        room[mesh.tips] *= 1.5  # for the labels of the legs
        _narrow_at_crowded_vertices(room, apart, mesh)
        point, segment = np.nonzero(room)
        self.room = room[point, segment]
        self.near = np.array([point, tails[segment], heads[segment]])

    def ask(self, equal: list[Array], at_least: list[Array]) -> None:
        """Set the forms that should vanish, and those that should not be negative."""
        forms, count = np.array(equal + at_least), len(self.mesh.tails)
        self.forms = csr_array(forms)
        self.one_sided = np.arange(len(forms)) >= len(equal)
        slopes = forms[:, :count] + 1j * forms[:, count:-1]
        self.rows, self.segments = np.nonzero(slopes)
        self.slopes = slopes[self.rows, self.segments]

    def state(self, points: Array, logs: Array) -> _State:
        misses = self.forms @ np.concatenate([logs.real, logs.imag, [1]])
        misses[self.one_sided & (misses > 0)] = 0
        away, along = offsets(*points[self.near])
        distance = np.abs(away)
        close = np.flatnonzero(distance < self.room)
        pushes = PUSH * np.log(distance[close] / self.room[close])
        energy = float(misses @ misses + pushes @ pushes)
        return _State(points, logs, misses, close, away[close], along[close], pushes, energy)

    def moved(self, state: _State, step: Array) -> _State | None:
        """The drawing after a step, if that is better and still has the same embedding."""
        mesh, points = self.mesh, state.points + step
        change = np.log((points[mesh.heads] - points[mesh.tails]) / np.exp(state.logs))
        logs = state.logs + change
        gaps = self.gaps @ np.concatenate([logs.real, logs.imag, [1]])
        if not (gaps.min() > 0 and gaps.max() < 2 * np.pi):
            return None
        new = self.state(points, logs)
        if not new.energy < state.energy:
            return None
        return None if crosses(points, mesh.tails[: mesh.drawn], mesh.heads[: mesh.drawn]) else new

    def step(self, state: _State, caution: float) -> Array:
        """The move that the linearised problem suggests, with a cost for deforming any segment.

        A slope is held as a complex number: the derivative by x, plus i times that by y.
        """
        mesh, shrink = self.mesh, np.exp(-state.logs).conj()
        misses = np.concatenate([state.misses, state.pushes])
        active = ~self.one_sided | (state.misses < 0)
        # Each segment also wishes to keep its length and its direction.
        own = np.arange(len(shrink))
        rows = np.concatenate([self.rows, len(misses) + 2 * own, len(misses) + 2 * own + 1])
        segments = np.concatenate([self.segments, own, own])
        damping = np.repeat([1, 1j], len(own)) * np.sqrt(caution)
        slopes = np.append(self.slopes * active[self.rows], damping) * shrink[segments]
        push, pushed = PUSH / state.offsets.conj(), len(state.misses) + np.arange(len(state.close))
        slopes = np.concatenate(
            [slopes, -slopes, push, push * (state.along - 1), -push * state.along]
        )
        rows = np.concatenate([rows, rows, pushed, pushed, pushed])
        points = np.concatenate(
            [mesh.heads[segments], mesh.tails[segments], *self.near[:, state.close]]
        )
        kept = (points > 0) & (slopes != 0)  # the first vertex stays put
        places = (2 * points[kept, None] - [2, 1]).ravel(), rows[kept].repeat(2)
        misses = np.append(misses, np.zeros(2 * len(own)))
        matrix = csr_array((slopes[kept].view(float), places), (2 * mesh.size - 2, len(misses)))
        return -np.append(0, spsolve(matrix @ matrix.T, matrix @ misses).view(complex))


def _narrow_at_crowded_vertices(room: Array, apart: Array, mesh: Mesh) -> None:
    """Let the lines of a crowded vertex be as close as its narrowest corner makes them.

    Parameters
    ----------
    room
        The distance that each point asks of each segment. It is lowered in place.
    apart
        The distance between any two points along the lines.
    """
    shape = mesh.shape
    for vertex, darts in enumerate(shape.darts):
        if not corners.is_crowded(shape, darts[0]):
            continue
        points = []
        segments = []
        for dart in darts:
            path = mesh.paths[dart]
            is_leg = shape.links[dart] < 0
            points += path[1:] if is_leg else path[1:-1]  # a far vertex has other lines too
            segments += [mesh.segment[pair] for pair in pairwise(path)]
        most = 0.7 * corners.narrowest(shape, darts[0]) * apart[vertex, points]
        pairs = np.ix_(points, segments)
        room[pairs] = np.minimum(room[pairs], most[:, None])


def relax(mesh: Mesh, wishes: Wishes, start: Array) -> Array:
    """The points of a drawing with the embedding of `start` that meets `wishes` far better."""
    problem = _Problem(mesh, wishes)
    state = problem.state(start, np.log(start[mesh.heads] - start[mesh.tails]))
    state = _descend(problem, state, 10.0)
    # A compromise leaves lines a little bent and corners a little off. Insist on those.
    values = np.concatenate([state.logs.real, state.logs.imag, [1]])
    errors = [np.abs(forms @ values).max() for forms in wishes.crisp]
    if any(UNSEEN < error < SLIP for error in errors):
        near = (forms for forms, error in zip(wishes.crisp, errors, strict=True) if error < SLIP)
        problem.ask([*wishes.equal, *(RIGID * np.concatenate(list(near)))], wishes.at_least)
        state = _descend(problem, problem.state(state.points, state.logs), 1.0)
    return state.points


def _descend(problem: _Problem, state: _State, caution: float) -> _State:
    for _ in range(MOST_STEPS):
        step = problem.step(state, caution)
        better = problem.moved(state, step) or problem.moved(state, step / 3)
        if better is None:
            caution *= 10
            if caution > 1e7:
                break
            continue
        settled = caution < 0.3 and state.energy - better.energy < 1e-3 * state.energy + 1e-5
        state, caution = better, max(0.3 * caution, 1e-3)
        if settled:
            break
    return state
