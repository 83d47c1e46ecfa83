"""The one scale on which several fits can be compared."""

from collections.abc import Callable, Iterator, Mapping

from twosms.errors import OptionError
from twosms.estimation.normalization import Normalization
from twosms.results.record import PROBABILITY, Record
from twosms.results.summary import on_normalization
from twosms.tables.parts import listing


def on_one_scale(records: Mapping[str, Record], normalize: object) -> dict[str, Record]:
    """Beside coefficients, average effects stay changes in probability."""
    coefficients = _coefficients(records) or records
    shared = None
    if normalize is None:
        normalize = _default(list(coefficients.values()), len(coefficients) < len(records))
        if normalize is True:
            shared = _shared_regressors(list(coefficients.values()))
    scaled = dict(records)
    for label, record in coefficients.items():
        try:
            if shared is None:
                scaled[label] = record.scaled(normalize)
            elif len(shared) == 1:
                scaled[label] = record.scaled(shared[0])
            else:
                scaled[label] = record.on_scale(
                    Normalization(record.regressors, True, None, shared)
                )
        except OptionError as error:
            raise OptionError(f"Result {label} cannot take this normalisation: {error}") from None
    return scaled


def _coefficients(records: Mapping[str, Record]) -> dict[str, Record]:
    return {label: record for label, record in records.items() if record.own_scale != PROBABILITY}


def _default(records: list[Record], beside_effects: bool) -> bool | str:
    for record in records:
        if all(record.normalization.on in other.regressors for other in records):
            return record.normalization.on
    if all(record.normalization.on is False for record in records):
        # Logits with the same regressors have been shown on unit norm since the first release.
        only_logits = all(record.own_scale == "logit" for record in records) and not beside_effects
        return only_logits and _same_regressors(records) and bool(records[0].regressors)
    if not all(record.regressors for record in records):
        raise OptionError(
            "These results have no common scale: one has no regressor to normalise on, and another "
            "is known only up to scale. Show them in separate tables."
        )
    return True


def _same_regressors(records: list[Record]) -> bool:
    return len({frozenset(record.regressors) for record in records}) == 1


def _shared_regressors(records: list[Record]) -> tuple[str, ...] | None:
    """Those that every fit has, if the fits differ and these can carry a norm in each."""
    shared = tuple(n for n in records[0].regressors if all(n in r.regressors for r in records))
    usable = all(any(r.estimate[r.names.index(name)] for name in shared) for r in records)
    return shared if usable and not _same_regressors(records) else None


def describe_scale(
    records: Mapping[str, Record], own_scale_possible: bool, label: Callable[[str], str]
) -> Iterator[str]:
    """What the numbers of a table measure, and where they cannot be compared."""
    coefficients = _coefficients(records)
    if effects := [heading for heading in records if heading not in coefficients]:
        where = f"In {listing(effects)}, the" if coefficients else "The"
        yield f"{where} estimates are average changes in the probability of a one."
    if not coefficients:
        return
    fits = list(coefficients.values())
    scale = fits[0].normalization
    yield f"Normalisation: {on_normalization(fits[0], label)}."
    if scale.on is False and len({record.own_scale for record in fits}) > 1:
        yield (
            "The logit and probit scales differ: for the same effect, a logit's coefficient is "
            "about 1.6 to 1.8 times a probit's. To compare sizes, use average_effects()."
        )
    if scale.on is True and scale.shared is None and not _same_regressors(fits):
        yield (
            "The regressors differ between columns, so their unit norms are different scales. "
            "To compare sizes, pass a shared regressor's name as normalize."
        )
    if scale.on is not False and own_scale_possible:
        yield "These are ratios. For coefficients on the logits' own scale, pass normalize=False."
