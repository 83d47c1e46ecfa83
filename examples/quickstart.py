"""Fit a simulated panel beside its known truth, and then a real one."""

import warnings

import twosms


def simulated() -> None:
    design = twosms.simulate.paper_design(1)
    data = design.sample(5000, rng=1)
    model = twosms.TwoStepMaxScore.from_formula("y ~ x1 + x2", data, entity="id", time="time")
    result = model.fit(rng=1)
    print("A simulated panel of 5,000 individuals, with 95% intervals\n")
    print(result.conf_int().assign(estimate=result.params, truth=design.truth()).round(3))


def union_membership() -> None:
    data = twosms.datasets.load_union()
    formula = "union ~ lwage + hours + married"
    model = twosms.TwoStepMaxScore.from_formula(formula, data, entity="nr", time="year")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", twosms.TwosmsWarning)  # the summary repeats them
        result = model.fit(rng=1)
    print(result.summary())


if __name__ == "__main__":
    simulated()
    print()
    union_membership()
