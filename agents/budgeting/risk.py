"""The three risk measures, and what a vector of scenario values scores under each. No solver is needed."""

import math
from collections.abc import Sequence
from itertools import pairwise

from attrs import frozen

from events.errors import InputError


@frozen
class Expected:
    """Risk-neutral: the probability-weighted mean."""


@frozen
class Cvar:
    """(1 - aversion) x the mean + aversion x the mean of the worst (1 - confidence) share of outcomes."""

    aversion: float
    confidence: float = 0.95

    def __attrs_post_init__(self) -> None:
        if not 0 <= self.aversion <= 1:
            raise InputError(f"the risk aversion is {self.aversion:g}. Give a fraction from 0 to 1.")
        if not 0 <= self.confidence < 1:
            raise InputError(f"the confidence level is {self.confidence:g}. Give a fraction below 1, such as 0.95.")


@frozen
class Robust:
    """The worst mean over all distributions within a Wasserstein distance `radius` of the given one.

    `distances[r][s]` is the cost of moving a unit of probability from scenario r to s. Left out, a problem takes the
    Euclidean distances between its scenarios' data.
    """

    radius: float
    distances: Sequence[Sequence[float]] | None = None

    def __attrs_post_init__(self) -> None:
        if not 0 <= self.radius < math.inf:
            raise InputError(f"the radius of ambiguity is {self.radius:g}. Give a finite number, 0 or more.")
        rows = () if self.distances is None else self.distances
        for index, row in enumerate(rows):
            if len(row) != len(rows) or row[index] != 0 or not all(0 <= distance < math.inf for distance in row):
                raise InputError("distances must be a square table of finite numbers, 0 or more, with a zero diagonal.")


Risk = Expected | Cvar | Robust


def score(risk: Risk, values: Sequence[float], probabilities: Sequence[float]) -> float:
    """What `values`, one for each scenario, are worth under `risk`. Higher is better."""
    mean = math.fsum(value * probability for value, probability in zip(values, probabilities, strict=True))
    match risk:
        case Expected():
            return mean
        case Cvar(aversion, confidence):
            return (1 - aversion) * mean + aversion * tail_mean(values, probabilities, confidence)
        case Robust(radius, distances):
            if distances is None or len(distances) != len(values):
                raise InputError("a robust score needs `distances` with one row for each scenario.")
            return mean - _greatest_loss(values, probabilities, radius, distances)


def tail_edge(values: Sequence[float], probabilities: Sequence[float], confidence: float) -> float:
    """The value at risk, as an NPV: the best value within the worst (1 - confidence) share of outcomes."""
    left = 1 - confidence
    for value, probability in sorted(zip(values, probabilities, strict=True)):
        left -= probability
        if probability > 0 and left <= 1e-12 * (1 - confidence):
            return value
    return max(values)


def tail_mean(values: Sequence[float], probabilities: Sequence[float], confidence: float) -> float:
    """The conditional value at risk, as an NPV: the mean of the worst (1 - confidence) share of outcomes."""
    edge = tail_edge(values, probabilities, confidence)
    shortfall = math.fsum(p * max(0.0, edge - value) for value, p in zip(values, probabilities, strict=True))
    return edge - shortfall / (1 - confidence)


def _greatest_loss(
    values: Sequence[float], probabilities: Sequence[float], radius: float, distances: Sequence[Sequence[float]]
) -> float:
    """How far the mean can be lowered: a continuous knapsack, so the steepest moves are bought first."""
    loss = 0.0
    moves: list[tuple[float, float]] = []
    for value, probability, row in zip(values, probabilities, distances, strict=True):
        corners = _lower_hull(sorted(zip(row, values, strict=True)))
        loss += probability * (value - corners[0][1])
        for (near, high), (far, low) in pairwise(corners):
            moves.append(((high - low) / (far - near), probability * (far - near)))
    for slope, length in sorted(moves, reverse=True):
        bought = min(length, radius)
        loss += slope * bought
        radius -= bought
    return loss


def _lower_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The falling, convex frontier of sorted (distance, value) points."""
    hull = points[:1]
    for distance, value in points[1:]:
        if value >= hull[-1][1]:
            continue
        while len(hull) > 1:
            (near, high), (far, low) = hull[-2:]
            if (high - low) * (distance - near) > (high - value) * (far - near):
                break
            hull.pop()
        hull.append((distance, value))
    return hull
