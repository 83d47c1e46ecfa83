"""Frames, formulas and arrays in; a validated `Panel` out.

The modules, in the order that data passes through them:

    arrays, formulas                              the entry points
    frames, index, columns, labels                any container → numbers or distinct values
    times, dates, steps, layout                   time → periods, and the order of the rows
    syntax, expressions, transforms, comparisons  a formula's terms, and their values
    outcome, variables, regressors, lags          the 0/1 outcome and the matrix x
    sampling, assemble, panel                     clusters, weights, and the whole
"""

from twosms.data.arrays import cross_section_from_arrays, panel_from_arrays
from twosms.data.formula.expressions import caller_context
from twosms.data.formulas import cross_section_from_formula, panel_from_formula
from twosms.data.panel import Panel, longest_run, period_dummies

__all__ = [
    "Panel",
    "caller_context",
    "cross_section_from_arrays",
    "cross_section_from_formula",
    "longest_run",
    "panel_from_arrays",
    "panel_from_formula",
    "period_dummies",
]
