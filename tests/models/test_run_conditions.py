"""Threads, processes, instruction sets and Ctrl-C."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import twins
from samples import model_of, paper_panel

import twosms

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")

ESTIMATORS = [
    twosms.TwoStepMaxScore,
    twosms.SmoothedTwoStepMaxScore,
    twosms.HKLogit,
    twosms.HKMaxScore,
    twosms.StaticPanelMaxScore,
    twosms.MaxScore,
]


def fitted_bits(estimator=twosms.TwoStepMaxScore, **options):
    inference = "ordinary" if estimator is twosms.HKLogit else "auto"
    result = model_of(estimator, paper_panel(3, n=700)).fit(inference, rng=5, **options)
    return result.params.to_numpy().tobytes(), result.draws.to_numpy().tobytes()


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_same_bits_for_any_variant_threads_or_processes(estimator):
    answers = twins.in_each_variant(lambda: fitted_bits(estimator, n_threads=1))
    answers += [fitted_bits(estimator, n_threads=3), fitted_bits(estimator, n_jobs=2)]
    assert len(set(answers)) == 1


def test_several_python_threads_at_once():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: fitted_bits(), range(4))) == {fitted_bits()}


@posix
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fit_in_a_forked_worker_finishes():
    here = fitted_bits(n_threads=2)
    context = multiprocessing.get_context("fork")
    answers = context.Queue()
    worker = context.Process(target=lambda: answers.put(fitted_bits(n_threads=2)), daemon=True)
    worker.start()
    assert answers.get(timeout=120) == here


@posix
@pytest.mark.parametrize(
    "endless",
    [
        "twosms.maximize_score(np.random.default_rng(0).normal(size=(999, 14)), solver='exact')",
        "model.fit(twosms.ReshapedBootstrap(10**7), progress=False)",
    ],
)
def test_ctrl_c_stops_work_that_would_take_hours(endless, tmp_path):
    code = (
        "import signal, numpy as np, twosms\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "d = twosms.simulate.paper_design(5).sample(5000, 0)\n"
        "model = twosms.TwoStepMaxScore(d.y, d.filter(like='x'), entity=d.id, time=d.time)\n"
        f"try:\n print(flush=True); {endless}\n"
        "except KeyboardInterrupt:\n print('stopped')"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, cwd=tmp_path
    ) as child:
        try:
            child.stdout.readline()
            time.sleep(1)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0].strip() == b"stopped"
        finally:
            child.kill()


def test_the_environment_can_force_a_variant(tmp_path):
    command = [sys.executable, "-c", "from twosms import _core; print(_core.variant())"]
    environment = os.environ | {"TWOSMS_SIMD": "baseline"}
    assert subprocess.check_output(command, env=environment, cwd=tmp_path).strip() == b"baseline"
