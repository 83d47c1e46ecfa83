"""The command line and the loop that the studies share."""

import argparse
import os
import sys
import time
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import joblib
import methods
import pandas as pd
from cache import Cache
from designs import DESIGNS

from twosms.simulate import run_replications, summarize

BLOCK = 50  # replications a worker between two saves
STEP = 10  # replications that show a cell's pace, and the fewest that a time limit leaves
QUICK_REPLICATIONS = 10
QUICK_SIZE = 5000


@dataclass(frozen=True)
class Cell:
    """One method on one design at one sample size, for one table."""

    table: str
    design: str
    n: int
    method: str
    replications: int = 1000


@dataclass(frozen=True)
class Outcome:
    figures: pd.DataFrame
    """`summarize`'s columns, after table, design, n and method."""
    costs: pd.DataFrame
    """For each cell: replications planned and done, failures, and seconds spent fitting."""
    elapsed: float


def parse_options(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--quick", action="store_true", help=f"{QUICK_REPLICATIONS} replications, n ≤ {QUICK_SIZE}")
    add("--replications", type=_positive, metavar="R", help="at most this many in a cell")
    add("--jobs", type=_positive, default=joblib.cpu_count(), help="processes (default: all cores)")
    add(
        "--limit",
        type=_positive,
        default=600,
        metavar="SECONDS",
        help="fewer replications in a cell that would take longer to fit (default: 600)",
    )
    add("--tables", nargs="+", metavar="NAME", help="only these tables")
    add("--designs", nargs="+", metavar="NAME", help="only these designs")
    add("--sizes", nargs="+", type=int, metavar="N", help="only these sample sizes")
    add("--methods", nargs="+", metavar="NAME", help="only these methods")
    add("--list", action="store_true", help="list the selected cells and stop")
    add("--fresh", action="store_true", help="recompute the selected cells, as after a code change")
    add("--output", type=Path, default=Path("build/studies"), help="for the results and the cache")
    add(
        "--reference",
        type=Path,
        default=os.environ.get("TWOSMS_REFERENCE_DATA") or None,
        metavar="FOLDER",
        help="holds published_tables.csv (default: $TWOSMS_REFERENCE_DATA)",
    )
    return parser.parse_args()


def run(plan: Iterable[Cell], options: argparse.Namespace) -> Outcome:
    """Compute whatever the cache lacks of the selected cells, and summarise them."""
    start = time.perf_counter()
    cells = _select(list(plan), options)
    if options.list:
        print(pd.DataFrame(cells).to_string(index=False))
        raise SystemExit

    figures, costs = [], []
    for design, n in dict.fromkeys((cell.design, cell.n) for cell in cells):
        sharing = [cell for cell in cells if (cell.design, cell.n) == (design, n)]
        cache = Cache(options.output / "cache" / f"{design}-{n}")
        _fill(cache, sharing, options)
        for cell in sharing:
            labels: dict[str, Any] = {
                "table": cell.table,
                "design": design,
                "n": n,
                "method": cell.method,
            }
            summary = summarize(cache.estimates(cell.method, cell.replications))
            figures.append(summary.assign(**labels)[[*labels, *summary.columns[1:]]])
            costs.append(labels | _cost(cache, cell) | {"failures": summary["failures"].max()})
        print(f"{time.perf_counter() - start:7.0f} s  {design}, n = {n:,}", file=sys.stderr)
    return Outcome(
        pd.concat(figures, ignore_index=True), pd.DataFrame(costs), time.perf_counter() - start
    )


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _select(cells: list[Cell], options: argparse.Namespace) -> list[Cell]:
    wishes = {
        "table": options.tables,
        "design": options.designs,
        "n": options.sizes,
        "method": options.methods,
    }
    for field, wanted in wishes.items():
        known = list(dict.fromkeys(getattr(cell, field) for cell in cells))
        if unknown := [value for value in wanted or () if value not in known]:
            raise SystemExit(f"No cell has {field} {unknown[0]}. Choose from {known}.")
        cells = [cell for cell in cells if getattr(cell, field) in (wanted or known)]
    if options.quick and not options.sizes:
        cells = [cell for cell in cells if cell.n <= QUICK_SIZE]
    if not cells:
        raise SystemExit(f"--quick leaves no cell with n ≤ {QUICK_SIZE}. Name a size with --sizes.")
    most = options.replications or (QUICK_REPLICATIONS if options.quick else sys.maxsize)
    return [replace(cell, replications=min(cell.replications, most)) for cell in cells]


def _fill(cache: Cache, cells: list[Cell], options: argparse.Namespace) -> None:
    """Run cells of one design and size in blocks, with all their methods on the same samples."""
    design, n = cells[0].design, cells[0].n
    goals = {cell.method: cell.replications for cell in sorted(cells, key=lambda c: c.replications)}
    if options.fresh:
        for method in goals:
            cache.discard(method)
    while block := _next_block(cache, goals, options):
        names, replications = block
        estimates = run_replications(
            DESIGNS[design],
            {method: methods.estimator(method, n) for method in names},
            n,
            replications,
            rng=zlib.crc32(f"{design}-{n}".encode()),
            n_jobs=options.jobs,
            progress=False,
        )
        cache.add(estimates)


def _next_block(
    cache: Cache, goals: dict[str, int], options: argparse.Namespace
) -> tuple[list[str], range] | None:
    """The methods that are furthest behind, and the replications that all of them lack."""
    limit = options.limit * options.jobs  # the cache adds up the seconds of every worker
    reach = {method: _reach(cache, method, goal, limit) for method, goal in goals.items()}
    done = {method: count for method in goals if (count := cache.count(method)) < reach[method]}
    if not done:
        return None
    start = min(done.values())
    behind = [method for method in done if done[method] == start]
    stops = [reach[method] if method in behind else done[method] for method in done]
    implied = {methods.point_part(method) for method in behind if "+" in method}
    names = [method for method in behind if method not in implied]
    return names, range(start, min(start + BLOCK * options.jobs, *stops))


def _reach(cache: Cache, method: str, goal: int, limit: float) -> int:
    """How many replications the time limit allows, at the pace so far, in steps of STEP."""
    done, spent = cache.count(method), cache.seconds(method, goal)
    if spent == 0:
        return min(done + STEP, goal)
    return min(STEP * int(done * limit / spent / STEP), goal)


def _cost(cache: Cache, cell: Cell) -> dict[str, float]:
    return {
        "planned": cell.replications,
        "done": min(cache.count(cell.method), cell.replications),
        "seconds": cache.seconds(cell.method, cell.replications),
    }
