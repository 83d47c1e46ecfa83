"""Finds the terms of a formula that stand for the outcome's past: lag(y, 2) and lag(y):w."""

import ast

from twosms.data.formula.syntax import Factor, Formula, Terms
from twosms.data.messages import in_formula
from twosms.errors import DataError


def split_terms(formula: Formula) -> tuple[Terms, Terms, bool]:
    """The ordinary terms, each w of a term lag(y):w, and whether lag(y, 2) is a term."""
    ordinary, lagged, second_lag = [], [], False
    for term in formula.terms:
        lags = [_lag_of(factor, formula.outcome) for factor in term]
        rest = tuple(factor for factor, lag in zip(term, lags, strict=True) if not lag)
        if lags == [2]:
            second_lag = True
        elif sum(lags) == 1 and rest:
            lagged.append(rest)
        elif sum(lags) > 1:
            y = in_formula(formula.outcome.label)
            raise DataError(
                f"The term {':'.join(factor.label for factor in term)} is not offered. A model "
                f"may have lag({y}, 2) on its own, and products lag({y}):w with the first lag, "
                "and all its other regressors must be strictly exogenous."
            )
        else:
            ordinary.append(term)
    return ordinary, lagged, second_lag


def _lag_of(factor: Factor, outcome: Factor) -> int:
    """k if the factor is lag(y, k) of the outcome y, however it is written, and otherwise 0."""
    (lagged, periods), (y, own_periods) = _unlagged(factor.tree), _unlagged(outcome.tree)
    return max(periods - own_periods, 0) if lagged == y else 0


def _unlagged(node: ast.expr) -> tuple[str, int]:
    """What is inside any calls of I() and lag(), and by how many periods they lag it."""
    match node:
        case ast.Call(ast.Name("I"), [inner]):
            periods = 0
        case ast.Call(ast.Name("lag"), [inner], []):
            periods = 1
        case ast.Call(ast.Name("lag"), [inner, ast.Constant(int(k))]) | ast.Call(
            ast.Name("lag"), [inner], [ast.keyword("periods", ast.Constant(int(k)))]
        ):
            periods = k
        case _:
            return ast.dump(node), 0
    lagged, earlier = _unlagged(inner)
    return lagged, earlier + periods
