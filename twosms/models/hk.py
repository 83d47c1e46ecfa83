"""What the models of Honoré and Kyriazidou (2000) share: regressors that must match exactly."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from twosms._util.checks import suggest
from twosms._util.docstrings import shares_arguments
from twosms.errors import OptionError
from twosms.models.base import MAX_TERMS, PanelModel

_Self = TypeVar("_Self", bound="HKModel")


class HKModel(PanelModel):
    @shares_arguments(PanelModel.__init__)
    def __init__(
        self,
        y: object,
        x: object,
        *,
        entity: object = None,
        time: object = None,
        time_step: object = None,
        weights: object = None,
        cluster: object = None,
        max_terms: int = MAX_TERMS,
        discrete: str | Sequence[str] | None = None,
    ) -> None:
        """A model from long arrays, with one entry (or row of x) for each individual and period.

        Args:
            discrete: The regressors to match exactly. By default, those with at most ten values.
        """
        super().__init__(
            y, x, max_terms=max_terms,
            entity=entity, time=time, time_step=time_step, weights=weights, cluster=cluster,
        )  # fmt: skip
        self._discrete = _discrete_names(discrete, self._panel.names)

    @classmethod
    @shares_arguments(PanelModel.from_formula)
    def from_formula(
        cls: type[_Self],
        formula: str,
        data: object,
        *,
        entity: object = None,
        time: object = None,
        time_step: object = None,
        weights: object = None,
        cluster: object = None,
        max_terms: int = MAX_TERMS,
        discrete: str | Sequence[str] | None = None,
    ) -> _Self:
        """A model from a formula and a frame, whose columns the other arguments may name.

        Args:
            discrete: The regressors to match exactly. By default, those with at most ten values.
        """
        model = cls._from_formula(
            formula, data, max_terms,
            entity=entity, time=time, time_step=time_step, weights=weights, cluster=cluster,
        )  # fmt: skip
        model._discrete = _discrete_names(discrete, model._panel.names)
        return model


def _discrete_names(discrete: object, names: tuple[str, ...]) -> frozenset[str] | None:
    """A categorical regressor's name stands for all its dummies."""
    if discrete is None:
        return None
    given = [discrete] if isinstance(discrete, str) else discrete
    if not isinstance(given, Iterable):
        raise OptionError(f"discrete must be a list of regressors' names, not {discrete!r}.")
    chosen: set[str] = set()
    for wanted in given:
        found = [n for n in names if n == wanted or n.startswith((f"{wanted}[", f"C({wanted})["))]
        if not found:
            raise OptionError(
                f"discrete names {wanted!r}, which is not a regressor. {suggest(wanted, names)}"
            )
        chosen.update(found)
    return frozenset(chosen)
