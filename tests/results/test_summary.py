import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from results.handmade import logit, result, with_lag_draws

from twosms.estimation.normalization import Normalization
from twosms.inference.draws import Draws
from twosms.results import Diagnostics, compare
from twosms.search.solution import Solution

NAMES = ("[a]_b & <i>50%</i> é", r"*$x^2$ \input{x} #~`--|" + '"', "γ_y.L1")


def awkward():
    return result(
        outcome="<b>γ_y</b>",
        names=NAMES,
        diagnostics=Diagnostics(warnings=("'a_b' <script> leaves γ at ±∞ in 5% of draws.",)),
        notes=("Dropped <img> & co_2.",),
        estimate=np.array([1.0, -3e-5, 2e7]),
        draws=np.tile([[1, -2e-5, np.inf], [1, -4e-5, 1.0]], (50, 1)),
    )


def words(report):
    return " ".join(str(report).split())


def test_the_summary_states_the_sample_and_the_method():
    text = words(result(n_clusters=40).summary())
    for fact in [
        "Two-step maximum score: buy",
        "Observations 12,500 Individuals 2,500",
        "Pairs of periods 350 (80.0% correctly predicted)",
        "Matched terms 600 of 900",
        "Bandwidth 1.2 on the index (Epanechnikov kernel)",
        "unit norm",
        "Search exact sweep Maximum score 210 (certified)",
        "reshaped bootstrap (399 draws, 40 clusters) Seed rng=12",
    ]:
        assert fact in text
    assert "Warnings" not in text


def test_the_table_shows_the_numbers_of_tidy():
    row = result().tidy(0.9).loc["buy.L1"]
    text = words(result().summary(0.9))
    assert "90% lower" in text
    assert "buy.L1 {:.4f} {:.4f} {:.3f} {:.4f} {:.4f}".format(*row) in text
    assert f"no state dependence (buy.L1 = 0): p = {row['p_value']:.3f}." in text


def test_a_pvalue_is_shown_no_finer_than_the_draws_allow():
    assert "p < 0.005." in words(with_lag_draws(np.linspace(1, 2, 399)))
    assert "p < 0.010." in words(with_lag_draws(np.linspace(1, 2, 199)))


def test_a_static_cross_section_has_no_test_and_no_pairs():
    text = words(
        result(normalization=Normalization(("income", "price", "buy.L1"), True), n_entities=12_500)
    )
    assert "state dependence" not in text
    assert "Pairs" not in text
    assert "Observations 12,500 (80.0% correctly predicted)" in text


def test_the_normalised_coefficient_gets_no_pvalue():
    assert "price -1.0000 fixed buy.L1" in words(result().renormalize("price"))
    assert "price -1.0000 fixed buy.L1" in words(logit().renormalize("price"))


def test_an_unproved_maximum_is_said_with_its_bound():
    text = words(result(solution=Solution(np.array([0.6, -0.8]), 200.0, 230.0, False)))
    assert "not certified" in text
    assert "as high as 230" in text
    assert 'solver="exact"' in text


def test_a_fit_without_inference_still_has_a_summary():
    text = words(result(intervals=None))
    assert 'fit with inference="auto"' in text
    assert text.count("income 0.6000 price -0.8000") == 1


def test_unbounded_and_scarce_draws_are_explained():
    text = words(with_lag_draws([1.0] * 15 + [np.inf] * 4))
    assert "unbounded (buy.L1 in 4)" in text
    assert "needs at least 39 draws" in text


@pytest.mark.parametrize(
    ("draws", "cell", "sentence"),
    [
        (
            [0.5, np.inf],
            "[0.5000, inf)",
            "is positive, and at least 0.5000. The data settle its sign",
        ),
        ([-2, -np.inf], "(-inf, -2.0000]", "is negative, and at most -2.0000. The data settle its"),
        ([np.inf], "(inf, inf)", "is positive. The data settle its sign but not its size"),
        ([-1, np.inf], "[-1.0000, inf)", "neither the sign nor the size of buy.L1"),
        ([-np.inf, np.inf], "(-inf, inf)", "neither the sign nor the size of buy.L1"),
    ],
)
def test_an_open_interval_is_put_in_words(draws, cell, sentence):
    fit = with_lag_draws(draws * 50)
    assert sentence in words(fit)
    assert "Warnings" not in words(fit)
    assert sentence in words(compare([fit]))
    assert cell in words(compare([fit]))


def test_a_smoothed_fit_claims_no_maximum_score():
    assert "210" not in words(result(smoothed=True))
    assert "Newton's start the unsmoothed maximum (certified)" in words(result(smoothed=True))
    assert "certified" not in words(compare([result(smoothed=True)]))


def test_a_standard_error_inflated_by_outliers_is_explained():
    text = words(with_lag_draws([*np.linspace(-1, 1, 398), 1e6]))
    assert "inflate the standard error of 'buy.L1'." in text


def test_the_text_fits_any_terminal():
    text = str(result())
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 79


def test_names_appear_as_typed_in_text_and_html():
    fit = awkward()
    page = ElementTree.fromstring(fit.summary()._repr_html_())
    assert {element.tag for element in page.iter()}.isdisjoint({"i", "script", "img"})
    for phrase in (*NAMES, "<b>γ_y</b>", "<script>", "Dropped <img> & co_2."):
        assert phrase in "".join(page.itertext())
        assert phrase in fit.summary().as_text()
    assert fit._repr_html_() == fit.summary().as_html()


def test_latex_escapes_names_and_sets_numbers_as_mathematics():
    source = awkward().summary().as_latex()
    assert r"{[}a{]}\_b \& $<$i$>$50\%$<$/i$>$ é & $1.0000$" in source
    assert r"\input" not in source
    assert r"$-3.00\times10^{-5}$" in source
    assert r"$\infty$" in source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(tmp_path):
    reports = awkward().summary(), compare({"a_1": awkward(), "b&c": logit()})
    body = "".join(rf"\begin{{table}}{report.as_latex()}\end{{table}}" for report in reports)
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(preamble + body + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert run.returncode == 0, run.stdout.decode(errors="replace")


def test_a_coefficient_that_fills_the_unit_norm_is_explained():
    remark = "price makes up nearly all of the unit norm"
    small = logit((3e-4, -4.0, 0.5), np.diag([1e-8, 0.09, 0.25]))
    assert remark in str(small.renormalize(True))
    assert remark in str(compare([small]))
    assert "makes up" not in str(small.renormalize("price")) + str(logit().renormalize(True))


def test_a_divisor_of_doubtful_sign_shows_no_standard_error():
    text = str(logit((0.1, -4.0, 0.5)).renormalize("income"))
    [row] = [line.split() for line in text.splitlines() if line.startswith("income ")]
    assert row == ["income", "1.0000", "0.617", "-1.0000", "1.0000"]


@pytest.mark.parametrize("upper", [0.5, np.inf])
def test_an_end_that_is_zero_but_for_its_sign_is_shown_as_zero(upper):
    """In a tenth of the draws the first coefficient takes the whole norm."""
    directions = np.array([[1.0, -1e-10, 6e-10]] * 10 + [[0.6, -0.8, upper]] * 90)
    draws = Draws("bootstrap", directions, directions=directions, reach=np.ones(3))
    fit = result(intervals=draws)
    assert fit.pvalues["buy.L1"] == 0
    for text in (words(fit), words(compare([fit]))):
        assert "e-10" not in text
        assert "-0.0000" not in text
        assert "An end of 0 for price and buy.L1 comes from draws in which income" in text
