"""The runner, driven by a toy model so that only the runner is on trial."""

import os
import time
import warnings
from types import SimpleNamespace

import joblib
import numpy as np
import pandas as pd
import pytest

import twosms
from twosms import DataError, IdentificationWarning, OptionError, TwosmsWarning
from twosms.simulate import Design, Estimator, monte_carlo, run_replications

DESIGN = Design(beta=[1.0])


def toy_model(on_build=lambda x: None):
    """A model whose estimate is N(1, 1/rows). It is local, so it reaches workers by value."""

    def build(y, x, *, entity, time):
        on_build(x)

        def fit(*, rng, normalize, n_threads, progress, inference="auto", report=None):
            estimate = 1 + x.mean() if report is None else report(rng, n_threads)

            def conf_int(level):
                half = {0.95: 1.96, 0.5: 0.6745}[level] / np.sqrt(len(x))
                return pd.DataFrame({"lower": [estimate - half], "upper": [estimate + half]})

            return SimpleNamespace(params=pd.Series({"x1": estimate}), conf_int=conf_int)

        return SimpleNamespace(fit=fit)

    return build


def both(model):
    return {"mean": model, "noise": Estimator(model, report=lambda rng, n_threads: rng.random())}


def run(estimators, replications=24, **options):
    options = {"rng": 1, "n_jobs": 1, "progress": False, **options}
    return run_replications(DESIGN, estimators, 20, replications, **options).drop(columns="seconds")


@pytest.mark.parametrize("level", [0.95, 0.5])
def test_a_known_sampling_distribution_is_recovered(level):
    table = monte_carlo(DESIGN, toy_model(), 20, 600, level=level, rng=0, n_jobs=1, progress=False)
    table = table.set_index("statistic")
    for statistic, expected in {"bias": 0, "rmse": 0.1, "coverage": level}.items():
        value, error = table.loc[statistic, ["value", "simulation_error"]]
        assert abs(value - expected) < 3 * error


def test_estimators_share_each_sample_and_its_model():
    built = []
    model = toy_model(built.append)
    frame = run({"a": model, "b": Estimator(model, inference=None)}).set_index("estimator")
    assert len(built) == 24
    assert frame.loc["a", "estimate"].tolist() == frame.loc["b", "estimate"].tolist()
    assert frame.loc["a", "lower"].notna().all()
    assert frame.loc["b", "lower"].isna().all()


def test_numbers_depend_on_the_seed_and_the_replication_alone():
    estimators = both(toy_model())
    whole = run(estimators)
    parts = pd.concat([run(estimators, 7), run(estimators, range(7, 24))], ignore_index=True)
    alone = run({"noise": estimators["noise"]})
    pd.testing.assert_frame_equal(parts, whole, check_exact=True)
    assert alone["estimate"].tolist() == whole["estimate"][1::2].tolist()
    assert whole["estimate"].is_unique
    assert not set(run(estimators, rng=2)["estimate"]) & set(whole["estimate"])


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("backend", ["loky", "threading", "multiprocessing"])
def test_workers_give_the_same_numbers(backend):
    estimators, filters = both(toy_model()), list(warnings.filters)
    with joblib.parallel_config(backend=backend):
        spread = run(estimators, n_jobs=2)
    pd.testing.assert_frame_equal(spread, run(estimators), check_exact=True)
    assert warnings.filters == filters


def test_the_default_workers_are_processes_whose_fits_take_one_thread():
    estimators = {
        "process": Estimator(toy_model(), report=lambda rng, n_threads: os.getpid()),
        "threads": Estimator(toy_model(), report=lambda rng, n_threads: n_threads),
    }
    reported = run(estimators, n_jobs=2).set_index("estimator")["estimate"]
    assert os.getpid() not in set(reported["process"])
    assert set(reported["threads"]) == {1}


def test_failures_are_kept_counted_and_reported():
    def refuse(x):
        if x.mean() > 0:
            raise DataError("No pairs.")

    with pytest.warns(TwosmsWarning, match=r"picky failed in \d+ of 24 .* DataError: No pairs"):
        frame = run({"picky": toy_model(refuse), "sound": toy_model()}).set_index("estimator")
    failed = (frame.loc["sound", "estimate"] > 1).tolist()
    assert frame.loc["picky", "estimate"].isna().tolist() == failed
    assert (frame.loc["picky", "failure"] != "").tolist() == failed


def test_a_nan_or_an_absent_parameter_is_a_failure():
    with pytest.warns(TwosmsWarning, match="24 of 24 .* NaN for x1"):
        run(Estimator(toy_model(), report=lambda rng, n_threads: np.nan))
    with pytest.warns(TwosmsWarning, match="no parameter y.L1"):
        table = monte_carlo(Design([1], gamma=1), toy_model(), 20, 3, n_jobs=1)
    assert table.groupby("parameter")["failures"].max().to_dict() == {"x1": 0, "y.L1": 3}


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_the_fits_stay_quiet(n_jobs, capsys):
    def warn(x):
        time.sleep(0.005)  # so that the threads overlap
        warnings.warn("Few pairs.", IdentificationWarning, stacklevel=1)

    with warnings.catch_warnings(), joblib.parallel_config("threading"):
        warnings.simplefilter("error")
        assert (run(toy_model(warn), n_jobs=n_jobs)["failure"] == "").all()
    assert tuple(capsys.readouterr()) == ("", "")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: run({}), "empty"),
        (lambda: run("TwoStepMaxScore"), "model class"),
        (lambda: run(toy_model(), 0), "replications"),
        (lambda: run(toy_model(), range(-1, 3)), "replications"),
        (lambda: run(toy_model(), level=95), "level"),
        (lambda: run(toy_model(), n_jobs=0), "n_jobs"),
        (lambda: run(toy_model(), normalize="x9"), "is not a regressor"),
        (lambda: Estimator(toy_model(), rng=1), "rng"),
        (lambda: monte_carlo(1, toy_model(), 20), "paper_design"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(OptionError, match=message):
        call()


@pytest.fixture
def cluster():
    """A scheduler and two worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as local,
        distributed.Client(local) as client,
    ):
        yield client


def test_a_dask_cluster_gives_the_same_numbers_even_if_a_worker_dies(cluster, tmp_path):
    expected = run(both(toy_model()), 60)
    workers = set(cluster.run(os.getpid).values())
    built = []
    run(toy_model(built.append), 60)
    fatal, death = built[30].sum(), tmp_path / "death"

    def die_once_halfway(x):
        if x.sum() == fatal and os.getpid() in workers and not death.exists():
            death.touch()
            os._exit(1)

    with joblib.parallel_config(backend="dask"):
        healthy = run(both(toy_model()), 60, n_jobs=-1)
        wounded = run(both(toy_model(die_once_halfway)), 60, n_jobs=-1)

    assert death.exists()
    pd.testing.assert_frame_equal(healthy, expected, check_exact=True)
    pd.testing.assert_frame_equal(wounded, expected, check_exact=True)


def test_a_level_that_looks_like_an_alpha_warns():
    with pytest.warns(twosms.InferenceWarning, match="asks for a 5% interval"):
        run_replications(Design((1, 1), 0.5), twosms.HKLogit, 500, 1, level=0.05, rng=0, n_jobs=1)
