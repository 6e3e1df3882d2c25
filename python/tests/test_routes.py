"""Many queries on one graph, the best few routes, fronts and all targets, beside NetworkX."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import networkx as nx
import pytest
from common import spec

import undom

TOLLS = """
given roads: graph(length: nat, toll: nat)
given source, target: roads.nodes
find route: path in roads from source to target
minimize sum(e.length for e in route) then minimize sum(e.toll for e in route)
"""
WITHIN = """
given roads: graph(length: nat, toll: nat)
given source: roads.nodes
find route: path in roads from source to roads.nodes
require sum(e.toll for e in route) <= 12
minimize sum(e.length for e in route)
"""


def grid(side, seed):
    rng, graph = random.Random(seed), nx.grid_2d_graph(side, side)
    for edge in graph.edges.values():
        edge.update(length=rng.randrange(9), toll=rng.randrange(9))
    return graph


def totals(graph, nodes):
    return nx.path_weight(graph, nodes, "length"), nx.path_weight(graph, nodes, "toll")


@pytest.mark.parametrize("side", [3, 50])
def test_a_loaded_problem_answers_each_pair_from_any_thread(side):
    graph, rng = grid(side, 1), random.Random(2)
    graph.add_node("island")
    problem = undom.Spec(spec("shortest-path")).load({"roads": graph})
    pairs = [rng.choices(list(graph)[:-1], k=2) for _ in range(40)]
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(lambda pair: problem.solve({"source": pair[0], "target": pair[1]}), pairs)
    for (source, target), result in zip(pairs, results, strict=True):
        assert result.cost == nx.dijkstra_path_length(graph, source, target, "length") == totals(graph, result.nodes)[0]
        assert (result.nodes[0], result.nodes[-1]) == (source, target)
    assert problem.solve({"source": (0, 0), "target": "island"}).status == "infeasible"


def test_a_change_holds_for_one_run():
    items = [{"value": 6, "weight": 5}, {"value": 5, "weight": 4}, {"value": 5, "weight": 4}]
    problem = undom.Spec(spec("knapsack")).load({"items": items, "capacity": 5})
    assert [problem.solve().cost, problem.solve({"capacity": 9}).cost, problem.solve().cost] == [6, 11, 6]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"source": (0, 0)}, "target"),
        ({"source": (0, 0), "target": "Atlantis"}, "Atlantis"),
        ({"source": (0, 0), "goal": (0, 1)}, "no `given goal`"),
        ({"roads": []}, "cannot change"),
    ],
)
def test_a_bad_change_is_named(changes, said):
    problem = undom.Spec(spec("shortest-path")).load({"roads": grid(2, 1)})
    with pytest.raises(undom.Error, match=said):
        problem.solve(changes)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_paths_are_yens(seed):
    graph = grid(7, seed)
    result = undom.solve(spec("shortest-path"), {"roads": graph, "source": (0, 0), "target": (6, 6)}, solutions=30)
    expected = islice(nx.shortest_simple_paths(graph, (0, 0), (6, 6), "length"), 30)
    assert [entry["cost"] for entry in result.solutions] == [totals(graph, nodes)[0] for nodes in expected]
    assert all(entry["cost"] == totals(graph, entry["nodes"])[0] for entry in result.solutions)
    assert len({tuple(entry["nodes"]) for entry in result.solutions}) == 30


@pytest.mark.parametrize("seed", range(5))
def test_the_front_is_that_of_all_paths(seed):
    graph = grid(4, seed)
    result = undom.solve(TOLLS, {"roads": graph, "source": (0, 0), "target": (3, 3)}, front=True)
    points = {totals(graph, nodes) for nodes in nx.all_simple_paths(graph, (0, 0), (3, 3))}
    front = [p for p in sorted(points) if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)]
    assert [tuple(entry["costs"]) for entry in result.solutions] == front


@pytest.mark.parametrize("seed", range(5))
def test_each_target_has_its_best_route_within_the_budget(seed):
    graph, expected = grid(4, seed), {(0, 0): 0}
    for nodes in nx.all_simple_paths(graph, (0, 0), set(graph) - {(0, 0)}):
        length, toll = totals(graph, nodes)
        if toll <= 12:
            expected[nodes[-1]] = min(length, expected.get(nodes[-1], length))
    result = undom.solve(WITHIN, {"roads": graph, "source": (0, 0)}, each_target=True)
    assert {entry["nodes"][-1]: entry["cost"] for entry in result.solutions} == expected
