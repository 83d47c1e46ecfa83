"""Problems and models for the tests of the search and the estimators."""

import numpy as np

from twosms import _core
from twosms.simulate import paper_design


def noisy_rows(m, k, seed, noise=0.5):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((m, k))
    return x * np.sign(x.sum(axis=1) / np.sqrt(k) + noise * rng.logistic(size=m))[:, None]


def integer_problem(seed, dimensions=(2, 4), most_rows=16):
    """Full of ties, with zero, repeated, parallel and opposite rows, and sometimes low rank."""
    rng = np.random.default_rng(seed)
    k, m = rng.integers(dimensions[0], dimensions[1] + 1), rng.integers(1, most_rows + 1)
    size = rng.integers(1, 4)
    rows = rng.integers(-size, size + 1, (m, k)) * (rng.random((m, k)) < rng.uniform(0.5, 1.3))
    copies = rows[rng.integers(m, size=m // 4)]
    rows = np.vstack([rows, copies * rng.integers(-2, 3, (len(copies), 1))])
    if rng.random() < 0.15:
        rows[:, -1] = rows[:, :-1].sum(axis=1)
    weights = rng.integers(-3, 4, len(rows)) if rng.random() < 0.6 else np.ones(len(rows))
    return rows.astype(float), weights.astype(float)


def paper_panel(number=1, n=1500, seed=0):
    return paper_design(number).sample(n, seed)


def model_of(estimator, frame, **options):
    x = frame.filter(like="x").to_numpy()
    if estimator.__name__ == "MaxScore":
        return estimator(frame["y"].to_numpy(), x, **options)
    return estimator(frame["y"].to_numpy(), x, entity=frame["id"], time=frame["time"], **options)


def drawn(step, m, offset=0.0, count=30):
    """Each draw of a step whose m rows are units of their own, and the weights behind it."""
    plan = _core.Resampling(1, m, m, m, offset, 1.0)
    points = _core.run_draws([step.compile(plan, 2)], plan, 0, count, 2)
    return zip(points, map(plan.unit_weights, range(count)), strict=True)


def with_decisive_dummy(n=2500):
    """A panel in which x3 decides the outcome whenever it is on, so its coefficient has no end."""
    data = paper_panel(n=n)
    on = np.random.default_rng(1).random(len(data)) < 0.03
    return data.assign(x3=on.astype(float), y=data["y"] | on)
