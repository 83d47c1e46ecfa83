import subprocess
import sys

import numpy as np
import pytest
from results.handmade import logit, result, with_lag_draws

from twosms.errors import OptionError, TwosmsError

pytest.importorskip("matplotlib").use("Agg")
plt = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def bars(ax):
    return np.array([segment[:, 0] for segment in ax.collections[0].get_segments()])


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("kind", ["estimates", "objective", "draws", "bandwidth"])
def test_each_plot_says_what_its_marks_are(kind):
    named = legend(result().plot(kind, "buy.L1", level=0.9))
    assert "Estimate" in named
    assert ("90% interval" in " ".join(named)) == (kind != "objective")


@pytest.mark.parametrize(("unit", "label"), [(1e-3, "price (× 1,000)"), (1e-9, "price (× 1e9)")])
def test_no_units_shrink_an_interval_to_a_dot(unit, label):
    units = np.array([1, unit / 2, 1])
    ax = result(
        estimate=result().params.to_numpy() * units, draws=result().draws.to_numpy() * units
    ).plot()
    assert [text.get_text() for text in ax.get_yticklabels()] == ["income", label, "buy.L1"]
    np.testing.assert_allclose(bars(ax), result().conf_int().to_numpy() / [[1], [2], [1]])


def test_estimates_are_drawn_on_the_given_axes_with_their_intervals():
    _, ax = plt.subplots()
    assert result().plot(ax=ax, level=0.9) is ax
    assert [label.get_text() for label in ax.get_yticklabels()] == ["income", "price", "buy.L1"]
    np.testing.assert_allclose(bars(ax), result().conf_int(0.9))
    assert len(plt.get_fignums()) == 1


def test_an_infinite_end_becomes_an_arrow():
    ax = with_lag_draws([1.0, np.inf] * 50).plot()
    assert np.isfinite(bars(ax)).all()
    [arrow] = [line for line in ax.lines if line.get_marker() == ">"]
    assert arrow.get_xydata().tolist() == [[bars(ax).max(), 2]]


def test_estimates_need_no_intervals():
    assert result(intervals=None).plot().get_xlabel() == "Estimate"


@pytest.mark.parametrize("kind", ["objective", "draws"])
def test_each_coefficient_gets_its_own_axes(kind):
    assert [ax.get_xlabel() for ax in result().plot(kind)] == ["income", "price", "buy.L1"]
    assert result().plot(kind, "price").get_xlabel() == "price"
    _, given = plt.subplots(3)
    assert result().plot(kind, ax=given) == list(given)


def test_the_objective_peaks_at_the_rescaled_estimate():
    x, y = result().renormalize("price").plot("objective", "income").lines[0].get_data()
    assert x[y.argmax()] == pytest.approx(0.75)


def test_draws_that_cannot_be_shown_are_counted():
    ax = with_lag_draws([*np.linspace(0, 1, 396), 1e6, np.inf, np.inf]).plot("draws", "buy.L1")
    heights = [bar.get_height() for bar in ax.patches]
    assert (sum(heights[:-1]), heights[-1]) == (396, 3)
    assert "3 off the scale (2 unbounded)" in legend(ax)


def test_the_bandwidth_plot_marks_the_fit():
    ax = result().plot("bandwidth")
    assert ax.lines[-1].get_xydata().tolist() == [[1.2, 0.1]]
    assert ax.get_ylabel() == "buy.L1"


@pytest.mark.parametrize("kind", ["estimates", "objective", "draws", "bandwidth"])
def test_odd_names_and_unbounded_draws_render(kind):
    draws = np.tile([[1, -1, np.inf], [1, -1, -np.inf]], (20, 1))
    fit = result(names=("a", "b", r"$\nonsense{$"), draws=draws)
    ax = fit.plot(kind, r"$\nonsense{$")
    ax.figure.canvas.draw()
    assert np.isfinite([*ax.get_xlim(), *ax.get_ylim()]).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: result().plot("forest"), "kind must be one of"),
        (lambda: result().plot("draws", "prize"), "Did you mean 'price'"),
        (lambda: result().plot(ax="left"), "matplotlib axes"),
        (lambda: logit().plot("draws"), "no draws"),
        (lambda: result(matches=None).plot("bandwidth"), "no path"),
        (lambda: result(profiles=None).plot("objective"), "no profiles"),
    ],
)
def test_a_refused_plot_opens_no_figure(call, message):
    with pytest.raises(OptionError, match=message):
        call()
    assert not plt.get_fignums()


def test_too_few_axes_are_refused():
    with pytest.raises(OptionError, match="needs 3 axes"):
        result().plot("draws", ax=plt.gca())


def test_without_matplotlib_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(ImportError, match="pip install matplotlib") as caught:
        result().plot()
    assert isinstance(caught.value, TwosmsError)


def test_importing_results_loads_no_heavy_module(tmp_path):
    code = "import sys, twosms.results; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).split()
    assert {"matplotlib", "scipy.stats"}.isdisjoint(loaded)


def test_the_bandwidth_plot_is_of_the_lag_alone():
    assert result().plot("bandwidth", "buy.L1").get_ylabel() == "buy.L1"
    with pytest.raises(OptionError, match=r"moves only buy\.L1, not price"):
        result().plot("bandwidth", "price")


def test_draws_that_differ_in_their_last_digits_get_a_readable_axis():
    ax = with_lag_draws(0.1 + 1e-8 * np.arange(50)).plot("draws", "buy.L1")
    ax.figure.canvas.draw()
    assert ax.xaxis.get_offset_text().get_text() == ""
    assert np.ptp(ax.get_xlim()) > 0.01


def test_the_legend_hides_no_row_of_a_long_list():
    names = tuple(f"x{j}" for j in range(12))
    _, ax = plt.subplots(figsize=(5, 3))
    logit(np.ones(12), np.eye(12), names=names).plot(ax=ax)
    ax.figure.canvas.draw()
    assert ax.get_legend().get_window_extent().y0 > ax.transData.transform((0, -0.3))[1]


def test_a_refusal_names_the_estimator_in_ascii():
    fit = result(estimator="Honoré–Kyriazidou maximum score", profiles=None)
    for call in (lambda: fit.plot("objective"), lambda: fit.cov):
        with pytest.raises(OptionError, match="Honore-Kyriazidou"):
            call()
