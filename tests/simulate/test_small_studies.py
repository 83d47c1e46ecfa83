"""Small seeded versions of the studies. The limits allow for their simulation error."""

import numpy as np
import pytest

import twosms
from twosms.simulate import Design, Estimator, monte_carlo, paper_design

ESTIMATORS = {
    "two_step": Estimator(twosms.TwoStepMaxScore, inference=twosms.ReshapedBootstrap(draws=199)),
    "smoothed": Estimator(
        twosms.SmoothedTwoStepMaxScore, inference=twosms.OrdinaryBootstrap(draws=199)
    ),
}

SKEWED_WITHOUT_DEPENDENCE = Design(
    beta=(1.0, -0.6),
    gamma=0.0,
    regressors=lambda rng, shape: rng.exponential(size=shape),
    effects=lambda rng, x: -0.5 * x[:, :, 0].mean(axis=1),
    errors=lambda rng, x: rng.lognormal(-0.5, 0.5, (len(x), 1)) * rng.standard_t(3, x.shape[:2]),
)


def study(design, estimators, replications):
    table = monte_carlo(design, estimators, 2500, replications, rng=1, n_jobs=1, progress=False)
    assert (table["failures"] == 0).all()
    table["relative"] = table["value"] / table["truth"].abs()
    return table.set_index(["statistic", "estimator", "parameter"]).sort_index()


@pytest.fixture(scope="module")
def design_1():
    return study(paper_design(1), ESTIMATORS, 120)


def test_intervals_cover_in_design_1_without_being_long(design_1):
    value = design_1["value"]
    assert value["coverage"].min() >= 0.87
    assert (value["length"] / (3.92 * value["rmse"])).max() <= 1.6


def test_errors_in_design_1_match_or_beat_the_published_ones(design_1):
    rmse = design_1["relative"]["rmse"]
    # Table 1A of Ouyang and Yang, at n = 2,500: their estimator, then the HK logit.
    assert rmse["two_step", "x2"] <= 1.15 * 0.202
    assert rmse["two_step", "y.L1"] <= 1.15 * 0.250
    assert rmse["smoothed", "x2"] <= 1.55 * 0.057
    assert rmse["smoothed", "y.L1"] <= 1.05 * 0.156


def test_intervals_cover_with_skewed_regressors_and_keep_a_true_zero():
    value = study(SKEWED_WITHOUT_DEPENDENCE, ESTIMATORS, 120)["value"]
    assert value["coverage"].min() >= 0.87
    assert value["rejection"][:, "y.L1"].max() <= 0.12


@pytest.mark.parametrize(
    ("model", "design"),
    [
        (twosms.TwoStepMaxScore, Design((2, -1), 1)),
        (twosms.HKLogit, Design((2, -1), 1)),
        (twosms.StaticPanelMaxScore, Design((2, -1), periods=2)),
        (twosms.MaxScore, Design((2, -1), periods=1, intercept=1)),
    ],
)
@pytest.mark.parametrize("normalize", [True, "x2"])
def test_truth_has_the_labels_and_scale_of_the_estimates(model, design, normalize):
    index = {"entity": "id", "time": "time"} if design.periods > 1 else {}
    built = model.from_formula(design.formula, design.sample(50_000, rng=0), **index)
    params, truth = built.fit(normalize=normalize, inference=None).params, design.truth(normalize)
    assert list(params.index) == list(truth.index)
    np.testing.assert_allclose(params, truth, rtol=0.2)


@pytest.mark.parametrize("normalize", [True, False])
def test_the_probit_recovers_a_design_with_normal_effects_and_errors(normalize):
    design = twosms.simulate.Design(
        (1.0, -0.5),
        0.6,
        effects=lambda rng, x: rng.normal(0.5 * x[:, 1:, 0].mean(axis=1), 0.5),
        errors=lambda rng, x: rng.standard_normal(x.shape[:2]),
    )
    found = twosms.simulate.run_replications(
        design, twosms.RandomEffectsProbit, 1500, 3, normalize=normalize, rng=0, n_jobs=1
    )
    assert found["parameter"].tolist() == ["x1", "x2", "y.L1"] * 3
    np.testing.assert_allclose(found["estimate"], found["truth"], atol=0.15)
    assert (found["upper"] - found["lower"]).between(0.01, 0.4).all()
