"""What it costs, beyond the search, to solve a spec again with new numbers.

Run it from the root of the checkout, with a release build of the package and SciPy: python bench/python/resolve.py
"""

import json
import random
import statistics
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import undom

EXAMPLES = Path(__file__).parents[2] / "examples"
sys.path.insert(0, str(EXAMPLES))

import column_generation as routing  # noqa: E402

ROUNDS = 200


def duals(customers: int) -> Iterator[dict[str, Any]]:
    """The pricing problems of a real run."""
    instance, spec = routing.random_instance(customers, seed=1), undom.Spec(routing.PRICING)
    _, routes = routing.relax(instance, spec, columns=1)
    for known in range(customers, len(routes) + 1):
        yield routing.pricing_data(instance, routing.master(instance, routes[:known])[1])


def redrawn(example: str, table: str, column: str) -> Iterator[dict[str, Any]]:
    rng = random.Random(1)
    for _ in range(ROUNDS):
        data = json.loads((EXAMPLES / f"{example}.json").read_text())
        for row in data[table]:
            row[column] += rng.randrange(10)
        yield data


def measure(title: str, spec: undom.Spec, problems: Iterable[dict[str, Any]]) -> None:
    beyond = []
    for data in list(problems):
        started = time.perf_counter()
        result = spec.solve(data)
        assert result.solution is not None
        beyond.append(1e3 * (time.perf_counter() - started - result.stats["seconds"]["search"]))
    first, *again = beyond
    figures = [first, statistics.median(again), statistics.mean(again)]
    print(f"| {title} | {len(beyond)} | {spec.compilations} | {' | '.join(f'{ms:.2f}' for ms in figures)} |")


if __name__ == "__main__":
    print("| Problem | Runs | Compilations | First run, ms | Later runs: median | Mean |\n|---|" + "---:|" * 5)
    for size in (10, 20, 30):
        measure(f"pricing, {size} customers", undom.Spec(routing.PRICING), duals(size))
    for name, rows, number in [
        ("knapsack", "items", "value"),
        ("shortest-path", "roads", "length"),
        ("constrained-path", "net", "cost"),
        ("tsptw", "places", "due"),
    ]:
        measure(f"{name}.undom", undom.Spec(EXAMPLES / f"{name}.undom"), redrawn(name, rows, number))
