"""Outcomes that don't come and go: first events, absorbing states and single events."""

import numpy as np
import pytest
import scipy.optimize
from data.panels import FORMULA, clean

import twosms
from twosms import DataError, DataWarning
from twosms.models.base import PanelModel

pytestmark = pytest.mark.filterwarnings("error::twosms.errors.DataWarning")
EXPORTS = [getattr(twosms, name) for name in twosms.__all__]
PANEL = [kind for kind in EXPORTS if isinstance(kind, type) and issubclass(kind, PanelModel)]
DYNAMIC = [kind for kind in PANEL if kind is not twosms.StaticPanelMaxScore]

RNG = np.random.default_rng(0)
DATA = clean(n=600).assign(y=lambda data: 1 * (data.x1 + RNG.logistic(size=len(data)) > 2))
EARLIER = DATA.groupby("id").y.cumsum() - DATA.y
"""The number of events before each row."""
ABSORBING = DATA.assign(y=DATA.groupby("id").y.cummax())
FORMS = {
    "ends at the event": (DATA[EARLIER == 0], "Nobody is seen again after y is {}.*duration data"),
    "blank after the event": (DATA.assign(y=DATA.y.where(EARLIER == 0)), "duration data"),
    "stray rows": (DATA[(EARLIER == 0) | (DATA.id <= 6)], "only .* y is {} .*duration data"),
    "zeros after the event": (DATA.assign(y=DATA.y * (EARLIER == 0)), "y is {} at most once"),
    "some stay on": (ABSORBING[(EARLIER == 0) | (DATA.id <= 60)], "stays {}.*absorbing"),
    "absorbing": (ABSORBING, "stays {}.*absorbing, so there is no state dependence to estimate"),
}


def model(estimator, data):
    return estimator.from_formula(FORMULA, data, entity="id", time="year")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("state", [1, 0])
def test_every_dynamic_model_refuses_and_the_static_one_warns(form, state):
    data, message = FORMS[form]
    data = data.assign(y=data.y if state else 1 - data.y).sample(frac=1, random_state=0)
    assert len(DYNAMIC) >= 5
    for estimator in DYNAMIC:
        with pytest.raises(DataError, match=message.format(state)):
            model(estimator, data)
    with pytest.warns(DataWarning, match=message.format(state)):
        model(twosms.StaticPanelMaxScore, data)


def test_the_advised_hazard_model_recovers_the_coefficients():
    """The event has the index x1 - 2, and the advice is to pool the rows up to the first one."""
    with pytest.raises(DataError, match="rows up to and including the event"):
        model(twosms.DynamicLogit, ABSORBING)
    rows = ABSORBING[EARLIER == 0]
    signed = np.column_stack([rows.x1, np.ones(len(rows))]) * (2 * rows[["y"]].to_numpy() - 1)
    logit = scipy.optimize.minimize(lambda coef: np.logaddexp(0, -signed @ coef).sum(), [0, 0])
    np.testing.assert_allclose(logit.x, [1, -2], atol=0.15)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (DATA[(EARLIER == 0) | (DATA.id <= 100)], "Histories that end because of the outcome"),
        (ABSORBING.assign(y=ABSORBING.y.where(DATA.id > 6, DATA.y)), "nearly absorbing"),
        (DATA.assign(y=DATA.y * (DATA.groupby("id").y.shift() != 1)), "twice running in 0 cases"),
    ],
)
def test_data_that_comes_near_gives_a_warning(data, message):
    with pytest.warns(DataWarning, match=message):
        model(twosms.DynamicLogit, data)


@pytest.mark.parametrize(
    "data",
    [
        DATA,
        DATA[DATA.year <= 2002 + DATA.id % 6],
        DATA.assign(year=DATA.year + DATA.id),
        DATA.assign(y=DATA.y * (DATA.id % 10 == 0)),
        DATA.assign(y=DATA.y.where(DATA.id % 10 == 0, DATA.id % 2)),
        DATA.assign(y=1 * (DATA.x1 + 0.7 * (DATA.year - 2004) > 0)),
    ],
    ids=["plain", "attrition", "own calendars", "rare", "persistent", "trending"],
)
def test_ordinary_histories_pass_quietly(data):
    assert "y ~ x1 + x2" in repr(model(twosms.DynamicLogit, data))
