"""Names the columns that separate the outcomes, for the error of any likelihood."""

from collections.abc import Sequence

from twosms.data import Panel
from twosms.tables.parts import listing


def name_culprits(panel: Panel, names: Sequence[str]) -> str:
    """A list of the names, in which a rare base level takes the place of all the other levels.

    The base level has no dummy. If it is the one that separates, then all the dummies of its
    factor grow together, although none of them is at fault.
    """
    dummies: dict[tuple[str, str], list[str]] = {}
    for name in panel.names:
        parts = panel.origins[name].parts if name in panel.origins else ()
        if len(parts) == 1 and parts[0].base is not None:
            dummies.setdefault((parts[0].factor, parts[0].base), []).append(name)
    words = list(names)
    for (factor, base), own in dummies.items():
        x = panel.x[:, [panel.names.index(name) for name in own]]
        n_base = int((x == 0).all(axis=1).sum())
        if set(own) <= set(names) and n_base < (x == 1).sum(axis=0).min():
            rare = f"the base level {base!r} of {factor} (in only {n_base:,} of the rows)"
            words = [rare, *(word for word in words if word not in own)]
    return listing(words)
