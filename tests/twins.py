"""Slow, plain versions of what the core computes. They share no code with it."""

import math
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, compress

import numpy as np
from scipy import linalg, optimize

from twosms import _core

KERNELS = {
    "epanechnikov": lambda u: 1 - u**2,
    "uniform": np.ones_like,
    "triangular": lambda u: 1 - u,
    "biweight": lambda u: (1 - u**2) ** 2,
    "triweight": lambda u: (1 - u**2) ** 3,
    "tricube": lambda u: (1 - u**3) ** 3,
}


def kernel(name, u):
    return np.where(np.abs(u) < 1, KERNELS[name](np.abs(u)), 0.0)


def index(rows, coef):
    """Summed left to right, so that a product which rounds to zero does so in the core too."""
    return sum(column * b for column, b in zip(rows.T, coef, strict=True))


def score(rows, coef, weights=1.0):
    return float((weights * np.sign(index(rows, coef))).sum())


def in_each_variant(compute):
    before, answers = _core.variant(), []
    try:
        for name in _core.variants():
            _core.use_variant(name)
            answers.append(compute())
    finally:
        _core.use_variant(before)
    return answers


def enumerated_maximum(rows, weights):
    """The exact maximum for small integer rows."""
    net = Counter()
    for row, weight in zip(rows.astype(int).tolist(), weights, strict=True):
        if any(row):
            divisor = math.gcd(*row) * (1 if next(filter(None, row)) > 0 else -1)
            net[tuple(value // divisor for value in row)] += weight * np.sign(divisor)
    return _maximum(tuple(sorted(item for item in net.items() if item[1] != 0)))


@lru_cache(maxsize=100_000)
def _maximum(weighted_rows):
    """Every cell touches a ray where rank − 1 independent rows vanish. Next to that ray the other
    rows have its signs, and the vanishing ones form a smaller problem.
    """
    if not weighted_rows:
        return 0
    rows, weights = map(np.array, zip(*weighted_rows, strict=True))
    rank = np.linalg.matrix_rank(rows)
    if rank == len(rows):
        return np.abs(weights).sum()
    rows = rows[:, linalg.qr(rows, pivoting=True, mode="r")[1][:rank]]
    corners = rows[np.array(list(combinations(range(len(rows)), rank - 1)))]
    minors = [(-1) ** j * np.linalg.det(np.delete(corners, j, axis=2)) for j in range(rank)]
    rays = np.rint(minors).T
    signs = np.sign(rays[rays.any(axis=1)] @ rows.T)
    settled, at_most = np.abs(signs @ weights), (signs == 0) @ np.abs(weights)
    best = 0
    for n in np.argsort(-settled - at_most):
        if settled[n] + at_most[n] <= best:
            break
        vanishing = tuple(compress(weighted_rows, signs[n] == 0))
        best = max(best, settled[n] + _maximum(vanishing))
    return best


def directions_above(rows, weights, floor):
    """Points, as exact fractions, in every cell that scores more than `floor`, for any rows."""
    exact = [[Fraction(value) for value in row] for row in rows.tolist()]
    scale = max(value.denominator for row in exact for value in row)
    whole = [[int(value * scale) for value in row] for row in exact]
    return _points_above(list(zip(whole, weights, strict=True)), rows.shape[1], floor)


def _points_above(weighted_rows, k, floor):
    """As `_maximum`, but it steps off each ray, halfway to the next plane, into the cells there."""
    weighted_rows = [(row, weight) for row, weight in weighted_rows if any(row)]
    rows = [row for row, _ in weighted_rows]
    if not rows:
        yield from [[0] * k] * int(floor < 0)
        return
    columns = _independent_columns(rows)
    for corner in combinations(rows, len(columns) - 1):
        edge = [0] * k
        for n, j in enumerate(columns):
            minor = [[row[other] for other in columns if other != j] for row in corner]
            edge[j] = (-1) ** n * _determinant(minor)
        if not any(edge):
            continue
        along = [_dot(row, edge) for row in rows]
        vanishing = [item for item, value in zip(weighted_rows, along, strict=True) if value == 0]
        settled = sum(
            weight * ((value > 0) - (value < 0))
            for (_, weight), value in zip(weighted_rows, along, strict=True)
        )
        for way in (1, -1):
            if way * settled + sum(abs(weight) for _, weight in vanishing) <= floor:
                continue
            for aside in _points_above(vanishing, k, floor - way * settled):
                rates = zip(along, (_dot(row, aside) for row in rows), strict=True)
                step = min((abs(Fraction(a) / b) / 2 for a, b in rates if a and b), default=1)
                yield [way * e + step * a for e, a in zip(edge, aside, strict=True)]


def _dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def _determinant(square):
    if not square:
        return 1
    return sum(
        (-1) ** j * value * _determinant([row[:j] + row[j + 1 :] for row in square[1:]])
        for j, value in enumerate(square[0])
        if value
    )


def _independent_columns(rows):
    columns = []
    for j in range(len(rows[0])):
        if pivot := next((row for row in rows if row[j]), None):
            columns.append(j)
            rows = [
                [pivot[j] * a - row[j] * b for a, b in zip(row, pivot, strict=True)] for row in rows
            ]
    return columns


def relative_margin(rows, point):
    """The least |row · b| over the sum of its terms' sizes. It is no less than the margin of unit
    rows at a unit point, in any units of the columns.
    """
    products = ([Fraction(a) * b for a, b in zip(row, point, strict=True)] for row in rows.tolist())
    return min(abs(sum(terms)) / sum(map(abs, terms)) for terms in products if any(terms))


def milp_maximum(rows, weights, margin=1e-3):
    """Each row takes one sign or the other, by a margin, somewhere in the cube."""
    keep = rows.any(axis=1)
    rows, weights = rows[keep], weights[keep]
    m, k = rows.shape
    big = np.abs(rows).sum(axis=1) + margin
    found = optimize.milp(
        np.r_[np.zeros(k), -2.0 * weights],
        constraints=optimize.LinearConstraint(np.c_[rows, -np.diag(big)], margin - big, -margin),
        integrality=np.r_[np.zeros(k), np.ones(m)],
        bounds=optimize.Bounds(np.r_[-np.ones(k), np.zeros(m)], 1),
        options={"mip_rel_gap": 0},
    )
    assert found.success
    return score(rows, found.x[:k], weights)


def terms(frame, kind, adjacent_only=False):
    """(id, row, lag, gap) for each term of a frame with columns id, time, y and x1, x2, ..."""
    found = []
    for person, own in frame.groupby("id"):
        y = dict(zip(own["time"], own["y"].astype(int), strict=True))
        x = dict(zip(own["time"], own.filter(like="x").to_numpy(), strict=True))
        for s, t in combinations(sorted(y), 2):
            d = y[t] - y[s]
            inner = all(period in y for period in (s - 1, s + 1, t - 1, t + 1))
            if d == 0 or (adjacent_only and t > s + 1) or not (inner or kind == "static_pair"):
                continue
            row, lag, gap = d * (x[t] - x[s]), 0, np.empty(0)
            if kind == "step_one":
                if t == s + 1 or y[s - 1] != y[t - 1] or y[s + 1] != y[t + 1]:
                    continue
            elif kind != "static_pair":
                lag = d * (y[t + 1] - y[s - 1] + (t > s + 1) * (y[t - 1] - y[s + 1]))
                gap = x[t + 1] - x[s + 1]
                if kind != "hk_logit" and t > s + 1 and y[s + 1] != y[t + 1]:
                    continue
                if kind == "step_two" and lag == 0:
                    continue
            if not np.isnan([*row, *gap]).any():
                found.append((person, row, lag, gap))
    return found


def term_arrays(frame, kind, adjacent_only=False):
    return [np.array(part) for part in zip(*terms(frame, kind, adjacent_only), strict=True)]
