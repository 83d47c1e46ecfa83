"""Measure state dependence in a real panel, and fit a simulated one beside its known truth."""

import warnings

import twosms


def union_membership() -> None:
    data, formula = twosms.datasets.load_union(), "union ~ married + C(year)"
    specifications = {
        "One lag": (twosms.DynamicLogit, formula),
        "Two lags": (twosms.DynamicLogit, f"{formula} + lag(union, 2)"),
        "Benchmark": (twosms.RandomEffectsProbit, formula),
    }
    effects = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", twosms.TwosmsWarning)  # the table repeats them
        for name, (estimator, terms) in specifications.items():
            model = estimator.from_formula(terms, data, entity="nr", time="year")
            effects[name] = model.fit().average_effects()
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
