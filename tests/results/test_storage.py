"""Stored samples stand for users' archives: none is ever regenerated.

When a new format is final, `python -m results.test_storage`, run in tests/, writes its sample.
"""

import pickle
import pickletools
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from results.handmade import logit, outcomes, regressors, result, step_one

import twosms
from twosms.diagnostics.signed_rows import diagnose_one_step
from twosms.errors import DataError, OptionError
from twosms.results import Results, storage

HERE = Path(__file__).parent


def full_result():
    rng = np.random.default_rng(0)
    x = regressors(rng, 200)
    panel, rows = step_one(x, outcomes(rng, x))
    return result(
        diagnostics=diagnose_one_step(panel, np.ones(2), rows).report(),
        nobs=np.int64(10_000),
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
    fit = pickle.loads((HERE / "format_1.pickle").read_bytes())
    assert fit.params.to_dict() == {"income": 0.6, "price": -0.8, "buy.L1": 0.1}
    assert fit.conf_int(0.5).loc["buy.L1"].tolist() == [0.0, 0.2]
    assert fit.renormalize("price").bandwidth == pytest.approx(1.5)
    assert fit.solution.certified
    assert fit.diagnostics.sample.loc["rows kept"].tolist() == [1000, 200]
    assert fit.diagnostics.regressors["continuous"].all()
    assert "A note." in str(fit)


@pytest.mark.parametrize("path", sorted(HERE.glob("format_*_reports.pickle")), ids=lambda p: p.name)
def test_stored_fits_and_reports_open_whole(path):
    stored = pickle.loads(path.read_bytes())
    for name, fit in stored["fits"].items():
        # The logits' t quantile has only ten digits in SciPy 1.11.
        rtol = 1e-9 if " df" in str(fit) else 1e-12
        np.testing.assert_allclose(fit.tidy(), stored["tidy"][name], rtol=rtol, atol=1e-15)
        assert fit.bandwidth == stored["bandwidths"][name]
        assert str(pickle.loads(pickle.dumps(fit))) == str(fit)
    assert "the unsmoothed maximum" in str(stored["fits"]["smoothed"])
    assert "-9 to 9" in str(stored["fits"]["smoothed"])
    assert "Pairs" not in str(stored["fits"]["cross-section"])
    diagnostics, summary, comparison = stored["reports"]
    texts = [text.replace("Honoré–", "Honore-") for text in stored["texts"][1:]]
    assert [str(summary), str(comparison)] == texts
    assert summary.as_latex() == stored["latex"]
    assert diagnostics.sample.loc["rows kept"].tolist() == [4360, 545]
    assert comparison.tidy().loc["logit"].equals(stored["fits"]["logit"].tidy())


def stored_sample(number):
    return pickle.loads((HERE / f"format_{number}_reports.pickle").read_bytes())


@pytest.mark.parametrize("number", [1, 2])
def test_earlier_formats_have_no_findings_and_say_so(number):
    stored = stored_sample(number)
    for diagnostics in (stored["reports"][0], *(f.diagnostics for f in stored["fits"].values())):
        assert diagnostics.tests.empty
        assert diagnostics.transitions.empty
        assert "Rows kept" in str(diagnostics)
    with pytest.raises(OptionError, match="An earlier release stored it"):
        stored["fits"]["logit"].average_effects()
    with pytest.raises(OptionError, match="poor guide"):
        _ = stored["fits"]["smoothed"].cov
    assert stored["fits"]["logit"].cov.shape == (3, 3)


def test_a_dynamic_logit_of_the_second_format_keeps_its_blocks():
    fit = stored_sample(2)["fits"]["dynamic logit"]
    assert "216 (at most 7 periods after the first)" in str(fit)
    assert "union.L1:married = union.L1 = 0" in str(fit)


def test_the_third_format_keeps_effects_tests_and_transitions():
    stored = stored_sample(3)
    for name, expected in stored["findings"].items():
        np.testing.assert_allclose(findings(stored["fits"][name]), expected, rtol=1e-9)
    assert stored["fits"]["probit"].loglik == pytest.approx(stored["loglik"])
    assert "twosms 0.3.0" in str(stored["fits"]["two lags"])
    assert "equal lags" in str(stored["fits"]["equal lags"])
    assert stored["effects"].params.equals(stored["fits"]["two lags"].average_effects().params)


def findings(fit):
    frames = fit.average_effects().tidy(), fit.diagnostics.tests, fit.diagnostics.transitions
    return [float(value) for frame in frames for value in frame.to_numpy().flat]


@pytest.mark.filterwarnings("error")
def test_a_logit_normalised_in_the_first_format_keeps_the_delta_method():
    fit = pickle.loads((HERE / "format_1_reports.pickle").read_bytes())["fits"]["logit"]
    table = fit.renormalize(True).tidy()
    np.testing.assert_allclose(table["upper"] - table["estimate"], 1.96 * table["std_error"], 1e-4)


def test_a_stored_report_opens_before_twosms_is_imported(tmp_path):
    code = "import pickle; print(pickle.loads(b'ctwosms.results.document\\nSummary\\n.').__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"Summary"


def test_fields_may_come_and_go_within_a_format():
    state = full_result().__getstate__()
    del state["record"]["fields"]["notes"]
    state["record"]["fields"]["from_a_later_release"] = 1
    assert reopened(state).params.equals(result().params)


def test_a_later_format_asks_for_an_upgrade():
    with pytest.raises(DataError, match="Upgrade twosms"):
        reopened({"format": 99})


def write_sample():
    data, formula = twosms.datasets.load_union(), "union ~ lwage + married"
    layout = {"entity": "nr", "time": "year"}
    smoothed = twosms.SmoothedTwoStepMaxScore.from_formula(formula, data, **layout).fit(
        twosms.OrdinaryBootstrap(39), normalize="lwage", bounds=(-9, 9), rng=0
    )
    fits = {
        "smoothed": smoothed,
        "logit": twosms.HKLogit.from_formula(formula, data, **layout).fit(normalize="lwage"),
        "dynamic logit": twosms.DynamicLogit.from_formula(
            f"{formula} + lag(union):married",
            data,
            weights=1 + data["nr"] % 3,
            cluster=data["nr"] % 40,
            **layout,
        ).fit(),
        "two-step": twosms.TwoStepMaxScore.from_formula(formula, data, **layout).fit(
            twosms.OrdinaryBootstrap(39), rng=0
        ),
        "equal lags": twosms.TwoStepMaxScore.from_formula(formula, data, **layout).fit(
            twosms.OrdinaryBootstrap(39), pairs="equal_lags", rng=0
        ),
        "two lags": twosms.DynamicLogit.from_formula(
            f"{formula} + lag(union, 2)", data, **layout
        ).fit(),
        "probit": twosms.RandomEffectsProbit.from_formula(formula, data, **layout).fit(),
        "cross-section": twosms.MaxScore.from_formula(formula, data.query("year == 1980")).fit(
            None
        ),
    }
    reports = [smoothed.diagnostics, smoothed.summary(), twosms.compare(fits)]
    sample = {
        "fits": fits,
        "tidy": {name: fit.tidy().to_numpy().tolist() for name, fit in fits.items()},
        "bandwidths": {name: fit.bandwidth for name, fit in fits.items()},
        "findings": {
            name: findings(fits[name]) for name in ("dynamic logit", "two lags", "probit")
        },
        "effects": fits["two lags"].average_effects(),
        "loglik": fits["probit"].loglik,
        "reports": reports,
        "texts": [str(report) for report in reports],
        "latex": reports[1].as_latex(),
    }
    with (HERE / f"format_{storage.FORMAT}_reports.pickle").open("xb") as file:
        pickle.dump(sample, file, protocol=4)


if __name__ == "__main__":
    write_sample()
