"""Measure the dynamic logit's average effects, its four tests, and its second lag.

Writes logit_findings.md and logit_findings.csv. An interrupted run resumes where it stopped.
"""

import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import harness
import joblib
import logit_designs
import mirrors
import numpy as np
import pandas as pd
import report
from logit_designs import Array, Shape
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import expit, log_ndtr

import twosms
from twosms.simulate import Design

BATCH = 25
"""Replications of one case between two saves. The cases take turns."""
RUN_IN = 3


@dataclass(frozen=True)
class Case:
    """A design's regressors and effects, with outcomes from the model or from one of its rivals."""

    design: Design
    n: int = 1500
    replications: int = 500
    second_lag: float = 0.0
    fits_second_lag: bool = False
    rho: float = 0.0
    """The errors are logistic, with this correlation between neighbours on the normal scale."""
    trends: float = 0.0
    """The standard deviation of the individuals' slopes in time."""
    feedback: float = 0.0
    """How far the last outcome moves x1."""
    clusters: int = 0
    """Their members share a part of α, and their sizes are unequal."""
    weights: float = 0.0
    """The standard deviation of the sampling weights' logarithm."""


def persistent(rng: Generator, shape: Shape) -> Array:
    """x1 follows an AR(1) around one of two levels, and x2 is a dummy that seldom changes."""
    x = rng.standard_normal(shape)
    for t in range(1, shape[1]):
        x[:, t] = 0.6 * x[:, t - 1] + 0.8 * x[:, t]
    x[:, :, 0] += rng.choice([-0.7, 0.7], size=(shape[0], 1))
    x[:, :, 1] = x[:, :, 1] > 0.5
    return x


def two_types(rng: Generator, x: Array) -> Array:
    return np.where(x[:, :, 0].mean(axis=1) > 0, 0.7, -2.0)


def simulated(periods: int, gamma: float, missing: float = 0.0) -> Design:
    def observed(rng: Generator, x: Array) -> NDArray[np.bool_]:
        return (np.arange(x.shape[1]) >= RUN_IN) & (rng.random(x.shape[:2]) >= missing)

    design = Design((0.7, -0.5), gamma, regressors=persistent, effects=two_types, observed=observed)
    return replace(design, periods=RUN_IN + periods)


def cases() -> Iterator[tuple[str, str, Case]]:
    """Each with its table and its name."""
    for gamma in (1.0, 0.0):
        for periods in (4, 5, 8):
            yield "valid", f"{periods}_periods_gamma_{gamma:.0f}", Case(simulated(periods, gamma))
        for mirror in mirrors.MIRRORS:
            design = replace(mirror, gamma=gamma).panel_design()
            yield "valid", f"{mirror.panel}_gamma_{gamma:.0f}", Case(design, mirror.n)
    for name in ("period_effects", "dummies_null", "no_regressors_null"):
        yield "valid", name, Case(logit_designs.VALID[name])
    five = Case(simulated(5, 1.0))
    yield "valid", "12_clusters", replace(five, clusters=12)
    yield "valid", "unequal_weights", replace(five, weights=1.0)
    yield "valid", "20_periods_with_gaps", Case(simulated(20, 1.0, missing=0.1), 200)

    with_lag, without = (Case(simulated(8, gamma), replications=100) for gamma in (1.0, 0.0))
    yield "rivals", "second_lag_0.5", replace(with_lag, second_lag=0.5)
    yield "rivals", "rho_0.3", replace(without, rho=0.3)
    yield "rivals", "rho_0.5", replace(without, rho=0.5)
    yield "rivals", "trends_0.3", replace(without, trends=0.3)
    yield "rivals", "feedback_0.3", replace(with_lag, feedback=0.3)

    two = Case(simulated(6, 1.0), second_lag=0.5, fits_second_lag=True)
    union = next(mirror for mirror in mirrors.MIRRORS if mirror.panel == "union")
    yield "two_lags", "two_lags_6_periods", two
    yield "two_lags", "two_lags_8_periods", replace(two, design=simulated(8, 1.0))
    yield "two_lags", "two_lags_both_0", replace(two, design=simulated(7, 0.0), second_lag=0.0)
    yield "two_lags", "two_lags_union", replace(two, design=union.panel_design(), n=union.n)


def sample(case: Case, rng: Generator) -> pd.DataFrame:
    """A long frame, with each row's true index and past outcomes beside the data."""
    design, n = case.design, case.n
    shape = (n, design.periods)
    x = np.array(design.regressors(rng, (*shape, len(design.beta))), dtype=float)
    seen = np.asarray(design.observed(rng, x) if design.observed else np.ones(shape), dtype=bool)
    level = np.asarray(design.effects(rng, x), dtype=float)
    cluster = (max(case.clusters, 1) * rng.random(n) ** 1.5).astype(int)
    if case.clusters:
        level += rng.normal(0, 0.7, case.clusters)[cluster]
    slopes, shock = rng.normal(0, case.trends, n), rng.standard_normal(n)
    y, index = np.zeros((n, shape[1] + 2)), np.zeros(shape)  # y begins with two zeros
    for t in range(shape[1]):
        x[:, t, :1] += case.feedback * y[:, t + 1, None]
        index[:, t] = (x[:, t] * design.beta).sum(axis=1) + level + slopes * (t - shape[1] / 2)
        index[:, t] += (design.gamma or 0.0) * y[:, t + 1] + case.second_lag * y[:, t]
        shock = case.rho * shock + np.sqrt(1 - case.rho**2) * rng.standard_normal(n)
        y[:, t + 2] = index[:, t] > log_ndtr(shock) - log_ndtr(-shock)

    ids, times = np.nonzero(seen)
    columns = {"y": y[:, 2:], "last": y[:, 1:-1], "before_last": y[:, :-2], "true_index": index}
    data = pd.DataFrame({"id": ids, "time": times} | {k: v[seen] for k, v in columns.items()})
    for j, values in enumerate(x[seen].T):  # a mirror's dummies were centred
        data[f"x{j + 1}"] = values > values.min() if len(np.unique(values)) == 2 else values
    return data.assign(cluster=cluster[ids], weight=rng.lognormal(0, case.weights, n)[ids])


def true_effects(case: Case, data: pd.DataFrame, coef: "pd.Series[float]") -> dict[str, float]:
    """Their means in this sample. The mean of these over the replications is the truth."""
    lags = 1 + case.fits_second_lag
    runs = data.groupby(((data["id"].diff() != 0) | (data["time"].diff() != 1)).cumsum())
    rows = data[(runs.cumcount() > lags) & (runs["y"].transform("size") >= 2 * lags + 2)]
    index, found = rows["true_index"], {}
    for name, value in coef.items():
        column = rows[{"y.L1": "last", "y.L2": "before_last"}.get(str(name), str(name))]
        if ((column == 0) | (column == 1)).all():
            effect = expit(index + value * (1 - column)) - expit(index - value * column)
        else:
            effect = value * expit(index) * expit(-index)
        found[str(name)] = float(effect.mean())
    return found


def danos_effect(data: pd.DataFrame, coef: "pd.Series[float]") -> float:
    """The lag's effect in Dano's closed form, for a balanced panel."""
    names, gamma = coef.index[:-1], coef.iloc[-1]
    wide = (data["id"].nunique(), -1)
    y = data["y"].to_numpy().reshape(wide)
    change = np.diff((data[names].to_numpy(float) @ coef[names].to_numpy()).reshape(wide))[:, 1:]
    before, now, after = y[:, :-2], y[:, 1:-1], y[:, 2:]
    stays_out = (1 - now) * np.exp(after * (gamma * before - change))
    stays_in = now * np.exp((1 - after) * (gamma * (1 - before) + change))
    return float(np.mean(stays_out + stays_in - 1))


def replicate(name: str, case: Case, replication: int) -> pd.DataFrame:
    """A row for each coefficient, effect and test of one fit."""
    data = sample(case, np.random.default_rng([zlib.crc32(name.encode()), replication]))
    formula = case.design.formula + " + lag(y, 2)" * case.fits_second_lag
    cluster, weights = "cluster" if case.clusters else None, "weight" if case.weights else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", twosms.TwosmsWarning)
        try:
            result = twosms.DynamicLogit.from_formula(
                formula, data, entity="id", time="time", cluster=cluster, weights=weights
            ).fit(n_threads=1, progress=False)
        except twosms.DataError:
            return pd.DataFrame({"kind": ["failure"], "name": "", "replication": replication})
    effects = result.average_effects()
    truth = pd.concat([case.design.truth(False), pd.Series({"y.L2": case.second_lag})])
    truth = truth[result.params.index]
    warned = any("reject the model" in warning for warning in result.diagnostics.warnings)
    rejected = (result.diagnostics.tests["p_value"] < 0.05).to_dict() | {"warning": warned}
    parts = {
        "coefficient": result.tidy().assign(truth=truth),
        "effect": effects.tidy().assign(truth=pd.Series(true_effects(case, data, truth))),
        "test": pd.DataFrame({"estimate": pd.Series(rejected, dtype=float)}),
    }
    if "periods_gamma" in name:
        dano = {"y.L1": danos_effect(data, result.params)}
        parts["dano"] = pd.DataFrame({"estimate": dano, "truth": parts["effect"]["truth"]["y.L1"]})
    return pd.concat(parts, names=["kind", "name"]).reset_index().assign(replication=replication)


def fill(folder: Path, chosen: dict[str, Case], jobs: int) -> dict[str, pd.DataFrame]:
    """Runs the replications that the folder lacks."""
    paths = {name: folder / f"{name}.pickle" for name in chosen}
    done = {name: pd.read_pickle(path) for name, path in paths.items() if path.exists()}
    with joblib.Parallel(jobs) as parallel:
        for stop in range(BATCH, max(case.replications for case in chosen.values()) + BATCH, BATCH):
            for name, case in chosen.items():
                start = done[name]["replication"].max() + 1 if name in done else 0
                lacking = range(start, min(stop, case.replications))
                if new := parallel(joblib.delayed(replicate)(name, case, r) for r in lacking):
                    done[name] = pd.concat([done.get(name), *new], ignore_index=True)
                    done[name].to_pickle(paths[name].with_suffix(".draft"))
                    paths[name].with_suffix(".draft").replace(paths[name])
    return {name: done[name].query(f"replication < {c.replications}") for name, c in chosen.items()}


def summarise(fits: pd.DataFrame) -> pd.DataFrame:
    """A row for each coefficient, effect and test. A test's mean is its share of rejections."""
    keys = ["kind", "name"]
    truth = fits.groupby(keys)["truth"].transform("mean")
    covers = ((fits["lower"] <= truth) & (truth <= fits["upper"])).where(fits["lower"].notna())
    groups = fits.assign(coverage=100 * covers.astype(float)).groupby(keys, sort=False)
    table = groups[["truth", "estimate", "std_error", "coverage"]].mean()
    table["sd"], table["replications"] = groups["estimate"].std(), groups.size()
    table["bias_in_sd"] = (table["estimate"] - table["truth"]) / table["sd"]
    return table.reset_index()


def tabulate(figures: pd.DataFrame) -> pd.DataFrame:
    """One row a case."""
    table = []
    for name, rows in figures.groupby("case", sort=False):
        of = {kind: part.set_index("name", drop=False) for kind, part in rows.groupby("kind")}
        entries = {"case": name, "replications": rows["replications"].max()}
        entries["failures"] = rows.loc[rows["kind"] == "failure", "replications"].sum()
        entries["gamma"] = f"{of['coefficient']['estimate'][report.GAMMA]:.2f}"
        for kind in ("coefficient", "effect"):
            for column, digits in (("bias_in_sd", 2), ("coverage", 1)):
                values = of[kind][column], of[kind]["name"]
                entries[f"{kind}_{column}"] = report.beta_and_gamma(*values, digits)
        table.append(entries | (100 * of["test"]["estimate"]).to_dict())
    return pd.DataFrame(table)


def main() -> None:
    options = harness.parse_options(__doc__)
    most = options.replications or (harness.QUICK_REPLICATIONS if options.quick else 10**9)
    chosen = {
        name: replace(case, replications=min(case.replications, most))
        for table, name, case in cases()
        if table in (options.tables or [table]) and name in (options.designs or [name])
    }
    if options.list or not chosen:
        raise SystemExit("\n".join(f"{table} {name}" for table, name, _ in cases()))
    folder = options.output / "cache" / "logit_findings"
    folder.mkdir(parents=True, exist_ok=True)
    for name in chosen if options.fresh else ():
        (folder / f"{name}.pickle").unlink(missing_ok=True)

    summaries = {name: summarise(fits) for name, fits in fill(folder, chosen, options.jobs).items()}
    figures = pd.concat(summaries, names=["case", None]).reset_index(level=0)
    figures.to_csv(options.output / "logit_findings.csv", index=False, float_format="%.4g")
    text = (
        'Entries read "the others / the last lag". Coverage, rejections at 5% and warnings are in '
        "percent. Dano's closed form is in the file of figures."
    )
    section = report.section("Every case", text, tabulate(figures))
    report.write(options.output / "logit_findings.md", "Effects, tests and two lags", [section])


if __name__ == "__main__":
    main()
