"""A search that each draw repeats, as plain data that can travel to another process."""

from twosms import _core
from twosms._util.typing import FloatArray, IntArray
from twosms.search.options import Solver


class Step:
    """`csrc/draws/steps.hpp` says what each kind of step finds, and which settings it takes.

    Args:
        kind: A method of the core's `StepBuilder`, such as "logit".
        rows: One for each term.
        weights: Each term's own weight.
        unit: The unit whose weight in a draw multiplies each term's own.
        settings: That method's arguments.
    """

    def __init__(
        self, kind: str, rows: FloatArray, weights: FloatArray, unit: IntArray, **settings: object
    ) -> None:
        self.kind, self.settings = kind, settings
        self.rows, self.weights, self.unit = rows, weights, unit

    def compile(self, resampling: _core.Resampling, n_threads: int) -> _core.Step:
        builder = _core.StepBuilder(self.rows, self.weights, self.unit, resampling, n_threads)
        settings = {
            name: value._compiled() if isinstance(value, Solver) else value
            for name, value in self.settings.items()
        }
        step: _core.Step = getattr(builder, self.kind)(**settings)
        return step
