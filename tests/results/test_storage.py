import pickle
import pickletools
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from results.handmade import evidence, logit, outcomes, regressors, result

from twosms.errors import DataError
from twosms.results import Results, diagnose


def full_result():
    rng = np.random.default_rng(0)
    x = regressors(rng, 200)
    return result(
        diagnostics=diagnose(evidence(x, outcomes(rng, x))),
        nobs=np.int64(1000),
        bounds=(-3.0, 3.0),
        notes=("A note.",),
    )


def reopened(state):
    fit = Results.__new__(Results)
    fit.__setstate__(state)
    return fit


@pytest.mark.parametrize("make", [full_result, logit])
def test_a_pickle_keeps_every_field(make):
    fit = make()
    back = pickle.loads(pickle.dumps(fit))
    np.testing.assert_equal(asdict(back._record), asdict(fit._record))
    assert str(back) == str(fit)
    assert str(back.diagnostics) == str(fit.diagnostics)


def test_a_pickle_names_one_class_only():
    steps = pickletools.genops(pickle.dumps(full_result(), protocol=3))
    named = [argument for opcode, argument, _ in steps if opcode.name == "GLOBAL"]
    assert named == ["twosms.results.results Results"]


def test_a_result_stored_in_the_first_format_still_opens():
    """The file stands for users' archives: it is never regenerated."""
    fit = pickle.loads((Path(__file__).parent / "format_1.pickle").read_bytes())
    assert fit.params.to_dict() == {"income": 0.6, "price": -0.8, "buy.L1": 0.1}
    assert fit.conf_int(0.5).loc["buy.L1"].tolist() == [0.0, 0.2]
    assert fit.renormalize("price").bandwidth == pytest.approx(1.5)
    assert fit.solution.certified
    assert fit.diagnostics.sample.loc["rows kept"].tolist() == [1000, 200]
    assert fit.diagnostics.regressors["continuous"].all()
    assert "A note." in str(fit)


def test_fields_may_come_and_go_within_a_format():
    state = full_result().__getstate__()
    del state["record"]["fields"]["notes"]
    state["record"]["fields"]["from_a_later_release"] = 1
    assert reopened(state).params.equals(result().params)


def test_a_later_format_asks_for_an_upgrade():
    with pytest.raises(DataError, match="Upgrade twosms"):
        reopened({"format": 99})
