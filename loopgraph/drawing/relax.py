"""Improve a planar drawing by damped Gauss-Newton steps, refusing any that would spoil it."""

from typing import NamedTuple

import numpy as np

from loopgraph.drawing.geometry import Array, crosses, offsets
from loopgraph.drawing.mesh import Mesh
from loopgraph.drawing.wishes import Wishes

ROOM = 0.48  # lines closer than this push each other away
PUSH = 2.5
MOST_STEPS = 150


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
        self.forms = np.array(wishes.equal + wishes.at_least)
        self.one_sided = np.arange(len(self.forms)) >= len(wishes.equal)
        self.gaps = np.array(wishes.gaps)
        count = len(mesh.tails)
        slopes = self.forms[:, :count] - 1j * self.forms[:, count:-1]
        self.rows, self.segments = np.nonzero(slopes)
        self.slopes = slopes[self.rows, self.segments]
        # Points that are neighbours along the lines cannot be far apart, and are not asked to be.
        tails, heads = mesh.tails[: mesh.drawn], mesh.heads[: mesh.drawn]
        apart = np.where(np.eye(mesh.size), 0, np.inf)
        apart[tails, heads] = apart[heads, tails] = wishes.lengths[: mesh.drawn]
        for middle in range(mesh.size):
            np.minimum(apart, apart[:, middle, None] + apart[middle], out=apart)
        room = np.minimum(0.55 * np.minimum(apart[:, tails], apart[:, heads]), ROOM)
        room[mesh.tips] *= 1.5  # for the labels of the legs
        point, segment = np.nonzero(room)
        self.room = room[point, segment]
        self.near = np.array([point, tails[segment], heads[segment]])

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

    def normal_equations(self, state: _State) -> tuple[Array, Array, Array]:
        """J^T J, J^T r, and a damping matrix that measures how much a step deforms segments."""
        mesh, count = self.mesh, len(self.forms)
        slopes = np.zeros((count + len(state.close), mesh.size), complex)
        idle = self.one_sided & (state.misses == 0)
        entries = (self.slopes * np.exp(-state.logs)[self.segments]).conj()
        np.add.at(slopes, (self.rows, mesh.heads[self.segments]), entries)
        np.add.at(slopes, (self.rows, mesh.tails[self.segments]), -entries)
        push = PUSH / state.offsets.conj()
        shares = np.array([np.ones(len(push)), state.along - 1, -state.along])
        slopes[np.arange(count, len(slopes)), self.near[:, state.close]] = push * shares
        used = np.concatenate([~idle, np.ones(len(push), bool)])
        jacobian = slopes[used].view(float)
        springs = np.zeros((mesh.size, mesh.size))
        springs[mesh.tails, mesh.heads] = -np.exp(-2 * state.logs.real)
        springs += springs.T
        damping = np.zeros((2 * mesh.size, 2 * mesh.size))
        damping[::2, ::2] = damping[1::2, 1::2] = springs + np.diag(1e-3 - springs.sum(axis=1))
        misses = np.concatenate([state.misses, state.pushes])[used]
        return jacobian.T @ jacobian, jacobian.T @ misses, damping


def relax(mesh: Mesh, wishes: Wishes, start: Array) -> Array:
    """The points of a drawing with the embedding of `start` that meets `wishes` far better."""
    problem = _Problem(mesh, wishes)
    state = problem.state(start, np.log(start[mesh.heads] - start[mesh.tails]))
    caution = 10.0
    for _ in range(MOST_STEPS):
        curvature, gradient, damping = problem.normal_equations(state)
        better = None
        while better is None and caution < 1e7:
            step = -np.linalg.solve(curvature + caution * damping, gradient).view(complex)
            better = problem.moved(state, step) or problem.moved(state, step / 3)
            caution *= 10 if better is None else 0.3
        if better is None:
            break
        settled = caution < 0.1 and state.energy - better.energy < 1e-3 * state.energy + 1e-5
        state, caution = better, max(caution, 1e-3)
        if settled:
            break
    return state.points
