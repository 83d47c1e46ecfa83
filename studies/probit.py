"""Measure the random-effects probit's coverage, where its model is true and where it is not.

Writes probit.md and probit.csv. An interrupted run resumes where it stopped.
"""

import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import harness
import joblib
import mirrors
import numpy as np
import pandas as pd
import report
from mirrors import Array
from numpy.random import Generator
from scipy.stats import norm

import twosms

REPLICATIONS = 500
FIRST_OUTCOME, FIRST_INDEX, MEAN_INDEX = 1.0, 0.2, -0.5
"""α's mean gains these times y_0, x_0'β and the later periods' mean of x'β."""
POPULATION = 200_000
"""The individuals over whom the true effects are averaged."""

LAWS: dict[str, Callable[[Generator, int], Array]] = {
    "normal": lambda rng, n: rng.normal(size=n),
    "skewed": lambda rng, n: rng.exponential(size=n) - 1,
    "two types": lambda rng, n: rng.choice([-0.5, 2.0], n, p=[0.8, 0.2]),
}
"""Of α about its mean. Each has unit variance."""


@dataclass(frozen=True)
class Design:
    n: int
    beta: tuple[float, ...]
    gamma: float
    sigma: float
    intercept: float
    regressors: str | int
    """A real panel whose histories are drawn whole, or the periods of Gaussian regressors."""
    dummies: tuple[int, ...] = ()
    """The regressors whose effect is a change from 0 to 1."""
    law: str = "normal"
    conditioning: str = "means"
    clusters: int = 0
    """If any, a cluster's members share a third of α's variance, and have unequal weights."""
    gaps: float = 0.0
    """The share of rows that are missing at random."""

    @property
    def names(self) -> list[str]:
        return [f"x{j + 1}" for j in range(len(self.beta))]

    def sample(self, rng: Generator, n: int) -> pd.DataFrame:
        """Its column `index` is all of the index but the lag and α's random part."""
        x = self._histories(rng, n)
        index, y = x @ np.array(self.beta), np.zeros(x.shape[:2], dtype=int)
        y[:, 0] = index[:, 0] + self.intercept / 2 > rng.normal(size=n)
        mean = FIRST_OUTCOME * y[:, 0] + MEAN_INDEX * np.nanmean(index[:, 1:], axis=1)
        mean += self.intercept + FIRST_INDEX * index[:, 0] * (self.conditioning == "means")
        index += mean[:, None]
        rest, cluster = LAWS[self.law](rng, n), np.arange(n) % (self.clusters or n)
        if self.clusters:
            rest = np.sqrt(2 / 3) * rest + np.sqrt(1 / 3) * rng.normal(size=n)[cluster]
        for t in range(1, x.shape[1]):
            utility = index[:, t] + self.gamma * y[:, t - 1] + self.sigma * rest
            y[:, t] = utility > rng.normal(size=n)

        entity, time = np.nonzero(~np.isnan(index) & (rng.random(y.shape) >= self.gaps))
        return pd.DataFrame(x[entity, time], columns=self.names).assign(
            id=entity,
            time=time,
            y=y[entity, time],
            lag=y[entity, time - 1],
            index=index[entity, time],
            cluster=cluster[entity],
            weight=rng.uniform(0.5, 2.5, n)[entity] if self.clusters else 1.0,
        )

    def _histories(self, rng: Generator, n: int) -> Array:
        """NaN fills a history up to the length of the longest."""
        if isinstance(self.regressors, int):
            k = len(self.beta)
            return rng.normal(size=(n, self.regressors, k)) + rng.normal(size=(n, 1, k)) / 2
        real = mirrors.histories(self.regressors)
        real = np.where(real == mirrors.ABSENT, np.nan, real)
        for j in self.dummies:
            real[:, :, j] = np.rint(real[:, :, j] - np.nanmin(real[:, :, j]))
        return real[rng.integers(len(real), size=n)]

    def truth(self) -> "pd.Series[float]":
        """The coefficients and the effects. With "history", α's terms are not among them."""
        values = {"Intercept": self.intercept, "y.first": FIRST_OUTCOME, "sigma": self.sigma}
        for name, beta in zip(self.names, self.beta, strict=True):
            values |= {name: beta, f"{name}.first": FIRST_INDEX * beta}
            values[f"{name}.mean"] = MEAN_INDEX * beta
        values[report.GAMMA] = self.gamma

        rng = np.random.default_rng(0)
        data = self.sample(rng, POPULATION).query("time > 0")
        index = data["index"] + self.sigma * LAWS[self.law](rng, len(data))
        values[f"effect of {report.GAMMA}"] = np.mean(
            norm.cdf(index + self.gamma) - norm.cdf(index)
        )
        index += self.gamma * data["lag"]
        for j, (name, beta) in enumerate(zip(self.names, self.beta, strict=True)):
            without = index - beta * data[name]
            step = norm.cdf(without + beta) - norm.cdf(without)
            values[f"effect of {name}"] = np.mean(
                step if j in self.dummies else beta * norm.pdf(index)
            )
        return pd.Series(values)


GAUSSIAN = Design(500, (0.7, -0.4), 0.6, 1.0, -0.8, regressors=5)
UNION = Design(545, (0.35, -0.0002, 0.2), 0.9, 1.1, -1.7, "union", dummies=(2,))
PSID = Design(1461, (-0.2, -0.6, -0.3, -0.05), 1.2, 1.0, -0.6, "psid")
CATSUP = Design(300, (-1.3, 0.5, 0.5), 0.25, 0.75, -0.6, "catsup", dummies=(1, 2))

TRUE_MODELS = {
    "gaussian": GAUSSIAN,
    "history": replace(GAUSSIAN, conditioning="history"),
    "no_heterogeneity": replace(GAUSSIAN, sigma=0.0),
    "large_sigma": replace(GAUSSIAN, sigma=4.0, regressors=8),
    "clusters": replace(GAUSSIAN, clusters=50),
    "union": UNION,
    "union_null": replace(UNION, gamma=0.0),
    "psid_null": replace(PSID, gamma=0.0),
    "catsup_null": replace(CATSUP, gamma=0.0),
}
FALSE_MODELS = {
    "gaps_null": replace(UNION, gamma=0.0, gaps=0.1),
    "skewed_null": replace(UNION, gamma=0.0, law="skewed"),
    "two_types": replace(UNION, law="two types"),
    "two_types_null": replace(UNION, gamma=0.0, law="two types"),
}
DESIGNS = TRUE_MODELS | FALSE_MODELS


def replicate(name: str, design: Design, number: int) -> pd.DataFrame:
    """The estimates and intervals of one sample, or no rows if its fit fails."""
    data = design.sample(np.random.default_rng([zlib.crc32(name.encode()), number]), design.n)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", twosms.TwosmsWarning)
        try:
            model = twosms.RandomEffectsProbit(
                data["y"], data[design.names], entity=data["id"], time=data["time"],
                weights=data["weight"], cluster=data["cluster"],
            )  # fmt: skip
            result = model.fit(conditioning=design.conditioning, n_threads=1, progress=False)
        except twosms.DataError:
            return pd.DataFrame()
    return pd.concat([result.tidy(), result.average_effects().tidy().rename("effect of {}".format)])


def measure(fits: list[pd.DataFrame], truth: "pd.Series[float]") -> pd.DataFrame:
    """One row a parameter."""
    rows = pd.concat(fits).join(truth.rename("truth"), how="inner")
    rows["error"] = rows["estimate"] - rows["truth"]
    rows["covered"] = 100 * rows["truth"].between(rows["lower"], rows["upper"])
    return rows.groupby(level=0).agg(
        replications=("error", "size"),
        truth=("truth", "first"),
        bias=("error", "mean"),
        sd=("error", "std"),
        coverage=("covered", "mean"),
    )


def table_row(name: str, figures: pd.DataFrame) -> dict[str, object]:
    is_effect = figures.index.str.startswith("effect")
    groups = {
        "coefficients": figures[~is_effect].drop([report.GAMMA, "sigma"]),
        "effects": figures[is_effect],
    }
    gamma = figures.loc[report.GAMMA]
    return {
        "design": name,
        "fits": int(figures["replications"].max()),
        "bias of γ": f"{gamma['bias']:.3f}",
        "γ": gamma["coverage"],
        "σ": figures.loc["sigma", "coverage"],
        **{
            label: f"{group['coverage'].min():.1f}–{group['coverage'].max():.1f}"
            for label, group in groups.items()
        },
    }


def main() -> None:
    options = harness.parse_options(__doc__)
    count = options.replications or (harness.QUICK_REPLICATIONS if options.quick else REPLICATIONS)
    names = [name for name in DESIGNS if name in (options.designs or DESIGNS)]
    if options.list or not names:
        print(f"The designs are {', '.join(DESIGNS)}.")
        return
    cached = joblib.Memory(options.output / "cache" / "probit", verbose=0).cache(replicate)
    if options.fresh:
        cached.clear(warn=False)

    figures = {}
    for name in names:
        design = DESIGNS[name]
        fits = (joblib.delayed(cached)(name, design, number) for number in range(count))
        figures[name] = measure(joblib.Parallel(options.jobs)(fits), design.truth())
    everything = pd.concat(figures, names=["design", "parameter"])
    everything.to_csv(options.output / "probit.csv", float_format="%.4g")

    text = f"The coverage of 95% intervals, in percent, over the fits of {count} samples."
    sections = []
    for title, designs in ("The model is true", TRUE_MODELS), ("It is false", FALSE_MODELS):
        rows = [table_row(name, figures[name]) for name in names if name in designs]
        sections.append(report.section(title, text, pd.DataFrame(rows)))
    report.write(options.output / "probit.md", "The random-effects probit", sections)


if __name__ == "__main__":
    main()
