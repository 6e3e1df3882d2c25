"""Partitions, several results and ranked costs, under the caller's own labels."""

import pickle

import networkx as nx
import pytest
from common import data, spec

import undom

SHIFTS = """
given jobs: table(time: nat)
given crews: table()
find taken: subset of jobs
find plan: partition of taken into sequences by crews
find late: map from jobs to bool
require all(size(r) == 1 for r in plan) and all(late[j] != (j in taken) for j in jobs)
maximize sum(j.time for j in taken) then minimize sum(j.time for j in plan[crews[0]])
"""
JOBS = {"jobs": {(0, 1): {"time": 3}, 7: {"time": 1}, "x": {"time": 2}}, "crews": [("a",), 2.5]}


def test_several_results_come_back_under_their_labels_and_are_checked():
    result = undom.solve(SHIFTS, JOBS)
    plan = {("a",): ["x"], 2.5: [(0, 1)]}
    assert result.solution == {"taken": [(0, 1), "x"], "plan": plan, "late": {(0, 1): False, 7: True, "x": False}}
    assert (result.cost, result.costs, pickle.loads(pickle.dumps(result)).costs) == (5, [5, 2], [5, 2])
    assert undom.check(SHIFTS, JOBS, result.solution).cost == 5
    assert not undom.check(SHIFTS, JOBS, result.solution | {"taken": ["x"]})
    with pytest.raises(undom.Error, match="taken, plan, late"):
        undom.check(SHIFTS, JOBS, plan)


def test_parts_with_no_names_are_lists_and_a_notebook_draws_them():
    result = undom.solve(spec("bins"), data("bins"))
    assert len(result.solution["bins"]) == result.cost == 3
    assert undom.check(spec("bins"), data("bins"), map(set, result.solution["bins"]))
    assert "picture bars" in result._repr_html_()
    assert undom.solve(spec("knapsack"), data("knapsack"))._repr_html_() is None


def test_each_route_has_its_nodes():
    two = """
    given roads: graph(length: nat)
    given source, target: roads.nodes
    find main: path in roads from source to target
    find spare: path in roads from target to source
    require all(e not in spare for e in main)
    minimize size(main) then minimize size(spare)
    """
    ring = nx.cycle_graph([(0, 0), (0, 1), (1, 1)])
    nx.set_edge_attributes(ring, 1, "weight")
    result = undom.solve(two, {"roads": ring, "source": (1, 1), "target": (0, 0)})
    assert result.nodes == {"main": [(1, 1), (0, 0)], "spare": [(0, 0), (0, 1), (1, 1)]}
    assert result.solution["main"] == [((1, 1), (0, 0))]
