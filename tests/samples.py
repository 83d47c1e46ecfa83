"""Problems and models for the tests of the search and the estimators."""

import numpy as np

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
