"""Frames, formulas and arrays in; a validated `Panel` out.

In the order that data passes through them:

    arrays, formulas                  the entry points
    containers/                       any table or array, read as numbers or labels
    time/                             individuals and periods, and the order of the rows
    formula/, lag_terms               a formula's terms, and their values
    outcome, variables, regressors    the 0/1 outcome and the matrix x
    exogeneity, sampling              copies of the outcome; clusters and weights
    assemble, panel                   the whole
"""

from twosms.data.arrays import cross_section_from_arrays, panel_from_arrays
from twosms.data.formula.factors import caller_context
from twosms.data.formulas import cross_section_from_formula, panel_from_formula
from twosms.data.panel import Origin, Panel, Part, longest_run, period_dummies

__all__ = [
    "Origin",
    "Panel",
    "Part",
    "caller_context",
    "cross_section_from_arrays",
    "cross_section_from_formula",
    "longest_run",
    "panel_from_arrays",
    "panel_from_formula",
    "period_dummies",
]
