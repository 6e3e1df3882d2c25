"""Random graphs with loops, parallel edges, zero lengths and unreachable parts, beside NetworkX and SciPy."""

import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from common import spec
from scipy import sparse
from scipy.sparse import csgraph

import undom

SEEDS = range(40)
LABELS = [0, 1, 7, "7", "007", "", "NA", "(0, 1)", (0, 1), (1, ("a",)), 2.5, -3, 2**70, frozenset([1]), "<b>", "é\n"]


def random_graph(seed, kind, length):
    rng = random.Random(seed)
    graph, nodes = kind(), rng.sample(LABELS, rng.randint(2, len(LABELS))) if seed % 2 else list(range(2 + seed % 40))
    graph.add_nodes_from(nodes)
    for _ in range(rng.randint(0, 3 * len(nodes))):
        graph.add_edge(rng.choice(nodes), rng.choice(nodes), weight=length(rng), colour=object())
    return graph, nodes


def random_matrix(seed):
    rng = np.random.default_rng(seed)
    size = 2 + seed
    matrix = sparse.random_array((size, size), density=min(1, 2.5 / size), random_state=rng, format="csr")
    matrix.data = rng.integers(0, 9, matrix.nnz)
    return matrix


def weight(graph, edges):
    return sum(graph.edges[edge]["weight"] for edge in edges)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_distances_are_dijkstras(seed, kind):
    graph, nodes = random_graph(seed, kind, lambda rng: rng.randrange(6))
    result = undom.solve(spec("distances"), {"roads": graph, "source": nodes[0]})
    expected = nx.single_source_dijkstra_path_length(graph, nodes[0])
    assert {entry["node"]: entry["cost"] for entry in result.nodes} == expected
    assert all(entry["parent"] is None or graph.has_edge(entry["parent"], entry["node"]) for entry in result.nodes)
    assert all(expected[u] + weight(graph, [(u, v, *key)]) == expected[v] for u, v, *key in result.solution["tree"])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_spanning_forests_are_kruskals(seed, kind):
    graph, _ = random_graph(seed, kind, lambda rng: rng.choice([0.0, rng.uniform(-5, 5)]))
    result = undom.solve(spec("spanning-forest"), {"roads": graph})
    expected = nx.minimum_spanning_tree(graph)
    (edges,) = result.solution.values()
    assert result.cost == pytest.approx(expected.size("weight")) == pytest.approx(weight(graph, edges))
    assert len(edges) == expected.number_of_edges()
    turned = [(v, u, *key) for u, v, *key in edges]
    assert undom.check(spec("spanning-forest"), {"roads": graph}, turned).cost == result.cost


WALK = """
given roads: digraph(length: int)
given source, target: roads.nodes
find route: walk in roads from source to target
minimize sum(e.length for e in route)
"""


def test_walks_with_negative_lengths_are_bellman_and_fords():
    seen = set()
    for seed in range(150):
        graph, (source, target, *_) = random_graph(seed, nx.DiGraph, lambda r: r.randint(-3, 9))
        result = undom.solve(WALK, {"roads": graph, "source": source, "target": target})
        between = (nx.descendants(graph, source) | {source}) & (nx.ancestors(graph, target) | {target})
        seen.add(result.status)
        if not between:
            assert result.status == "infeasible"
        elif nx.negative_edge_cycle(graph.subgraph(between).copy()):
            assert result.status == "unbounded"
            assert weight(graph, pairwise(result.cycle["nodes"])) < 0
        else:
            assert result.cost == nx.bellman_ford_path_length(graph.subgraph(between), source, target)
            assert result.solution["route"] == list(pairwise(result.nodes))
    assert seen == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("seed", SEEDS)
def test_distances_in_a_sparse_matrix_are_scipys_and_its_zeros_are_edges(seed):
    matrix = random_matrix(seed)
    result = undom.solve(spec("distances"), {"roads": matrix.asformat(["csr", "csc", "coo"][seed % 3]), "source": 0})
    expected = {node: cost for node, cost in enumerate(csgraph.dijkstra(matrix, indices=0)) if cost < np.inf}
    assert {entry["node"]: entry["cost"] for entry in result.nodes} == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_forests_in_a_sparse_matrix_are_scipys(seed):
    matrix = random_matrix(seed)
    # SciPy's routine takes a zero for no edge.
    matrix.data += 1
    matrix = matrix + matrix.T if seed % 2 else matrix
    result = undom.solve(spec("spanning-forest"), {"roads": matrix})
    (edges,) = result.solution.values()
    assert result.cost == csgraph.minimum_spanning_tree(matrix).sum() == sum(matrix[edge] for edge in edges)


def test_the_padding_of_blocks_is_no_edge():
    matrix = sparse.csr_array([[0, 3], [0, 0]]).tobsr((2, 2))
    assert len(undom.solve(spec("distances"), {"roads": matrix, "source": 1}).nodes) == 1


def test_a_symmetric_pair_of_entries_is_one_edge():
    text = "given g: graph(w: nat)\nfind z: subset of g.edges\nmaximize sum(e.w for e in z)"
    result = undom.solve(text, {"g": sparse.csr_array([[0, 2, 3], [2, 0, 0], [4, 0, 0]])})
    assert result.solution == {"z": [(0, 1), (0, 2), (2, 0)]}


def test_a_large_forest_is_scipys():
    rng = np.random.default_rng(1)
    for weights in (rng.integers(1, 50, 40_000), rng.exponential(size=40_000) + 1):
        matrix = sparse.coo_array((weights, rng.integers(0, 10_000, (2, 40_000))), shape=(10_000, 10_000)).tocsr()
        result = undom.solve(spec("spanning-forest"), {"roads": matrix})
        assert result.cost == pytest.approx(csgraph.minimum_spanning_tree(matrix).sum(), rel=1e-12)
