"""The arguments of a fit, checked before any work starts."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from twosms import _core
from twosms._util.checks import one_of, positive_number, thread_count
from twosms.errors import OptionError
from twosms.inference.bootstrap import Bootstrap
from twosms.inference.m_out_of_n import MOutOfNBootstrap
from twosms.inference.numerical import NumericalBootstrap
from twosms.inference.ordinary import OrdinaryBootstrap
from twosms.inference.reshaped import ReshapedBootstrap
from twosms.inference.runner import Runner

Inference = str | Bootstrap | None
Rng = int | np.random.Generator | np.random.SeedSequence | None

_METHODS: dict[str, Bootstrap] = {
    "reshaped": ReshapedBootstrap(),
    "numerical": NumericalBootstrap(),
    "m_out_of_n": MOutOfNBootstrap(),
    "ordinary": OrdinaryBootstrap(),
}


def choose_inference(inference: object, *, smooth: bool = False) -> Bootstrap | None:
    """The method for an estimator with a smooth objective, or for one that converges as n^(1/3)."""
    if inference is None:
        return None
    if isinstance(inference, Bootstrap):
        method = inference
    elif (name := one_of("inference", inference, ["auto", *_METHODS])) == "auto":
        method = _METHODS["ordinary" if smooth else "reshaped"]
    else:
        method = _METHODS[name]
    if smooth and not isinstance(method, OrdinaryBootstrap):
        raise OptionError(
            f"The {method._title} is built for unsmoothed scores. For this estimator, inference "
            "must be 'auto', 'ordinary', None or an OrdinaryBootstrap."
        )
    return method


def make_runner(rng: Any, n_threads: object, n_jobs: object, progress: object) -> Runner:
    try:
        seed = int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError):
        raise OptionError(
            f"rng must be None, a non-negative integer or a NumPy Generator, not {rng!r}."
        ) from None
    if not isinstance(progress, bool | np.bool_):
        raise OptionError(f"progress must be True or False, not {progress!r}.")
    if n_jobs is None:
        return Runner(seed, thread_count(n_threads), None, bool(progress))
    if not isinstance(n_jobs, numbers.Integral) or n_jobs == 0:
        raise OptionError(f"n_jobs must be None, a number of processes or -1, not {n_jobs!r}.")
    return Runner(seed, thread_count(n_threads), int(n_jobs), bool(progress))


@dataclass(frozen=True)
class Matching:
    """How terms are chosen and weighted."""

    bandwidth: float | None
    kernel: str
    terms: str

    def __post_init__(self) -> None:
        if self.bandwidth is not None:
            object.__setattr__(self, "bandwidth", positive_number("bandwidth", self.bandwidth))
        one_of("kernel", self.kernel, _core.Shape.__members__)
        one_of("terms", self.terms, ["all", "adjacent"])

    @property
    def shape(self) -> _core.Shape:
        return _core.Shape.__members__[self.kernel]

    @property
    def adjacent_only(self) -> bool:
        return self.terms == "adjacent"
