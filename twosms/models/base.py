"""How a model takes its data."""

from typing import TypeVar

from twosms._util.checks import whole_number
from twosms.data import Panel, caller_context, panel_from_arrays, panel_from_formula

MAX_TERMS = 10_000_000

_Self = TypeVar("_Self", bound="PanelModel")


class Model:
    """Holds a validated copy of the data. A fit never changes it."""

    _title: str
    _panel: Panel

    def __repr__(self) -> str:
        panel = self._panel
        formula = f"{panel.outcome} ~ {' + '.join(panel.names)}"
        return f"<{type(self).__name__}: {formula}, {len(panel.y):,} rows>"


class PanelModel(Model):
    def __init__(
        self,
        y: object,
        x: object,
        *,
        entity: object = None,
        time: object = None,
        time_step: object = None,
        cluster: object = None,
        max_terms: int = MAX_TERMS,
    ) -> None:
        """A model from long arrays, with one entry (or row of x) for each individual and period.

        Args:
            y: The binary outcome. Its lag is not a regressor: dynamic models add it themselves.
            x: The regressors. An array's are named x1, x2, ...
            entity: Each row's individual.
            time: Each row's period, as whole numbers or dates.
            time_step: The distance between neighbouring periods, if it should not be inferred.
            cluster: Each row's group of individuals, for intervals that resample whole groups.
            max_terms: The most pairs of periods to build. They grow with a history's square.
        """
        self._max_terms = whole_number("max_terms", max_terms)
        self._panel = panel_from_arrays(
            y, x, entity=entity, time=time, time_step=time_step, cluster=cluster
        )

    @classmethod
    def from_formula(
        cls: type[_Self],
        formula: str,
        data: object,
        *,
        entity: object = None,
        time: object = None,
        time_step: object = None,
        cluster: object = None,
        max_terms: int = MAX_TERMS,
    ) -> _Self:
        """A model from a formula such as "y ~ x1 + np.log(x2)" and a pandas, polars or Arrow frame.

        `entity`, `time` and `cluster` name columns. The first two may be left out if they are the
        two levels of the frame's index. The other arguments are those of the constructor.
        """
        return cls._from_formula(
            formula, data, max_terms, entity=entity, time=time, time_step=time_step, cluster=cluster
        )

    @classmethod
    def _from_formula(
        cls: type[_Self], formula: str, data: object, max_terms: int, **layout: object
    ) -> _Self:
        """Call this straight from a public method, whose caller's variables the formula may use."""
        model = cls.__new__(cls)
        model._max_terms = whole_number("max_terms", max_terms)
        model._panel = panel_from_formula(formula, data, context=caller_context(depth=1), **layout)
        return model
