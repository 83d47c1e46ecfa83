"""An argument that `fit` does not take is sent to its place."""

import pytest

import twosms

DATA = twosms.simulate.paper_design(1).sample(50, rng=0)
MODELS = [name for name in twosms.__all__ if hasattr(getattr(twosms, name), "from_formula")]


@pytest.mark.parametrize("estimator", MODELS)
@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("draws", r"fit\(OrdinaryBootstrap\(draws="),
        ("seed", r"fit\(rng=1\)"),
        ("cluster", r"from_formula\(\.\.\., cluster="),
        ("time_step", r"from_formula\(\.\.\., time_step="),
        ("normalise", "Did you mean 'normalize'"),
    ],
)
def test_the_error_says_where_the_argument_goes(estimator, name, place):
    keys = {} if estimator == "MaxScore" else {"entity": "id", "time": "time"}
    model = getattr(twosms, estimator).from_formula("y ~ x1 + x2", DATA, **keys)
    with pytest.raises(twosms.OptionError, match=f"no argument '{name}'.*{place}") as caught:
        model.fit(**{name: 1})
    assert isinstance(caught.value, TypeError)


@pytest.mark.parametrize("inference", [999, twosms.OrdinaryBootstrap])
def test_a_count_or_a_class_is_shown_how_to_ask_for_draws(inference):
    model = twosms.TwoStepMaxScore.from_formula("y ~ x1 + x2", DATA, entity="id", time="time")
    with pytest.raises(twosms.OptionError, match=r"such as OrdinaryBootstrap\(draws=999\)"):
        model.fit(inference)


def test_a_logit_is_told_that_normalize_may_be_false():
    model = twosms.HKLogit.from_formula("y ~ x1 + x2", DATA, entity="id", time="time")
    with pytest.raises(twosms.OptionError, match="must be False, True or the name"):
        model.fit(normalize=None)
