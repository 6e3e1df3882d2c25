"""Many single-pair queries on one grid, beside rustworkx and SciPy.

Run it from the root of the checkout, with a release build of the package, rustworkx and SciPy:
python bench/python/queries.py [SIDE [QUERIES]]
"""

import random
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import rustworkx
from scipy import sparse
from scipy.sparse import csgraph

import undom

SPEC = Path(__file__).parents[2] / "examples" / "shortest-path.undom"
LONGEST = 1000
# A near target is at most so many rows and columns from its source. A far one is anywhere.
NEAR = 20

Query = Callable[[int, int, float], float]
"""The distance from a source to a target. The third argument is that distance, which only SciPy is let see."""


def grid(side: int) -> Any:
    """A symmetric sparse matrix of whole lengths."""
    nodes = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    heads = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    lengths = np.random.default_rng(1).integers(1, LONGEST + 1, len(tails))
    upper = sparse.coo_array((lengths, (tails, heads)), shape=(nodes.size, nodes.size))
    return (upper + upper.T).tocsr()


def pairs(side: int, count: int) -> list[tuple[str, int, int]]:
    rng = random.Random(1)

    def place(around: int, reach: int) -> int:
        return rng.randrange(max(0, around - reach), min(side, around + reach + 1))

    def pair(kind: str) -> tuple[str, int, int]:
        row, column, reach = rng.randrange(side), rng.randrange(side), NEAR if kind == "near" else side
        return kind, row * side + column, place(row, reach) * side + place(column, reach)

    return [pair(("near", "far")[number % 2]) for number in range(count)]


def with_undom(matrix: Any) -> Query:
    problem = undom.Spec(SPEC.read_text()).load({"roads": matrix})

    def query(source: int, target: int, _: float) -> float:
        result = problem.solve({"source": source, "target": target})
        assert result.cost is not None and result.nodes[-1] == target
        return result.cost

    return query


def with_rustworkx(matrix: Any) -> Query:
    """It gives the length alone, which is quicker than its routine that gives the route."""
    graph, upper = rustworkx.PyGraph(), sparse.triu(matrix).tocoo()
    graph.add_nodes_from(range(matrix.shape[0]))
    graph.add_edges_from(list(zip(upper.row.tolist(), upper.col.tolist(), map(float, upper.data), strict=True)))

    def query(source: int, target: int, _: float) -> float:
        lengths = rustworkx.dijkstra_shortest_path_lengths(graph, source, float, goal=target)
        return 0.0 if source == target else float(lengths[target])

    return query


def with_scipy(matrix: Any) -> Query:
    """It takes no target, so it is told how far to search."""
    reals = sparse.csr_array(matrix, dtype=np.float64)
    reals.indices, reals.indptr = reals.indices.astype(np.int32), reals.indptr.astype(np.int32)
    return lambda source, target, distance: float(csgraph.dijkstra(reals, indices=source, limit=distance)[target])


def main(side: int = 1000, count: int = 1000) -> None:
    matrix, queries, seconds = grid(side), {}, {}
    for name, load in {"undom": with_undom, "rustworkx": with_rustworkx, "SciPy": with_scipy}.items():
        started = time.perf_counter()
        queries[name] = load(matrix)
        seconds[name] = {"load": time.perf_counter() - started, "near": 0.0, "far": 0.0}
    # By turns, so that a change in the machine's speed meets all three.
    for kind, source, target in pairs(side, count):
        distance = None
        for name, query in queries.items():
            started = time.perf_counter()
            found = query(source, target, distance or 0.0)
            seconds[name][kind] += time.perf_counter() - started
            assert distance in (None, found), f"{name} has {found} for {distance}, from {source} to {target}"
            distance = found

    own = seconds["undom"]["near"] + seconds["undom"]["far"]
    print("| Seconds | Loading | Near pairs | Far pairs | Ratio, without loading |\n|---|---:|---:|---:|---:|")
    for name, spent in seconds.items():
        ratio = (spent["near"] + spent["far"]) / own
        print(f"| {name} | {spent['load']:.2f} | {spent['near']:.2f} | {spent['far']:.1f} | {ratio:.1f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
