"""Measure state dependence in a real panel, and fit a simulated one beside its known truth."""

import warnings
from functools import partial

import twosms


def union_membership() -> None:
    data, formula = twosms.datasets.load_union(), "union ~ married + C(year)"
    logit = partial(twosms.DynamicLogit.from_formula, data=data, entity="nr", time="year")
    probit = twosms.RandomEffectsProbit.from_formula(formula, data, entity="nr", time="year")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", twosms.TwosmsWarning)  # the table repeats them
        results = {
            "One lag": logit(formula).fit(),
            "Two lags": logit(f"{formula} + lag(union, 2)").fit(),
            "Benchmark": probit.fit(),
        }
        effects = {name: result.average_effects() for name, result in results.items()}
    print(twosms.compare(effects, digits=2))


def simulated() -> None:
    design = twosms.simulate.paper_design(1)
    data = design.sample(5000, rng=1)
    model = twosms.TwoStepMaxScore.from_formula("y ~ x1 + x2", data, entity="id", time="time")
    result = model.fit(normalize="x1", rng=1)
    print("Two-step maximum score on 5,000 simulated individuals, with 95% intervals\n")
    print(result.conf_int().assign(estimate=result.params, truth=design.truth("x1")).round(2))


if __name__ == "__main__":
    union_membership()
    print()
    simulated()
