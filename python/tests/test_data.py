"""Each form of data gives the answer of the plain one, under the caller's own labels."""

import collections
import dataclasses
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from common import EXAMPLES, data, spec
from scipy import sparse

import undom

KNAPSACK = spec("knapsack")
ROWS = [(6, 5), (5, 4), (5, 4)]
COLUMNS = {"value": [6, 5, 5], "weight": [5, 4, 4]}
Item = collections.namedtuple("Item", "weight value")
Record = dataclasses.make_dataclass("Record", ["value", "weight"])
TURNED = pd.DataFrame(COLUMNS, index=[*"abc"])[["weight", "value"]]
DAYS = list(pd.date_range("2026-01-01", periods=3))


@pytest.mark.parametrize(
    ("items", "packed"),
    [
        (ROWS, [1, 2]),
        (np.array(ROWS), [1, 2]),
        (np.array(ROWS, dtype=[("value", "i4"), ("weight", "f4")]), [1, 2]),
        ([Item(weight, value) for value, weight in ROWS], [1, 2]),
        ([Record(*row) for row in ROWS], [1, 2]),
        ([(Decimal(value), Fraction(weight)) for value, weight in ROWS], [1, 2]),
        (COLUMNS, [1, 2]),
        ({name: np.array(column, dtype=np.uint8) for name, column in COLUMNS.items()}, [1, 2]),
        (
            [{"id": (n, "x"), "value": v, "weight": w, "junk": np.nan} for n, (v, w) in enumerate(ROWS)],
            [(1, "x"), (2, "x")],
        ),
        (dict(zip(["a", 7, "7"], ROWS, strict=True)), [7, "7"]),
        (
            {name: {"value": v, "weight": w} for name, (v, w) in zip(["a", "value", "c"], ROWS, strict=True)},
            ["value", "c"],
        ),
        (pd.DataFrame(COLUMNS), [1, 2]),
        (pd.DataFrame(COLUMNS, index=[2, 1, 0]), [1, 0]),
        (pd.DataFrame(COLUMNS, index=DAYS), DAYS[1:]),
        (pd.DataFrame(COLUMNS, index=[*"abc"]).to_dict(), ["b", "c"]),
        (pd.DataFrame(COLUMNS, index=pd.MultiIndex.from_tuples([(0, 0), (0, 1), (1, 0)])), [(0, 1), (1, 0)]),
        (
            pd.DataFrame(
                {"Value": [6.0, 5.0, 5.0], "WEIGHT": [5, 4, 4], "id": [*"xyz"], "note": [None, np.nan, DAYS[0]]}
            ),
            ["y", "z"],
        ),
        (pd.DataFrame(COLUMNS).convert_dtypes(), [1, 2]),
        (dict(TURNED.iterrows()), ["b", "c"]),
        (list(TURNED.itertuples()), ["b", "c"]),
        (list(TURNED.to_records(index=False)), [1, 2]),
    ],
)
def test_forms_of_a_table(items, packed):
    given = {"items": items, "capacity": np.int64(8), "unused": [object(), float("nan")]}
    result = undom.solve(KNAPSACK, given)
    assert (result.cost, result.solution) == (10, {"packed": packed})
    assert undom.check(KNAPSACK, given, result).cost == 10


def test_columns_may_stand_apart_be_renamed_or_be_constant():
    assert undom.solve(KNAPSACK, {"value": np.array([6, 5, 5]), "weight": (5, 4, 4), "capacity": 8}).cost == 10
    frame = pd.DataFrame({"name": [(1, 1), (2, 2), (3, 3)], "price": [6, 5, 4]})
    columns = {"items.id": "name", "items.value": "price", "items.weight": 4}
    result = undom.solve(KNAPSACK, {"items": frame, "capacity": 8}, columns=columns)
    assert result.solution == {"packed": [(1, 1), (2, 2)]}


ASSIGNMENT = """
given jobs, workers: table()
given pay: real[jobs, workers]
given barred: set of workers = {}
find who: map from jobs to workers - barred
minimize sum(pay[j, who[j]] for j in jobs)
"""
PAY = pd.DataFrame([[1.5, 0.25], [2, 3]], index=[10, (1, 2)], columns=["ann", "5"])


@pytest.mark.parametrize(
    "given",
    [
        {"pay": PAY},
        {"pay": PAY.to_dict("index")},
        {
            "pay": {(job, worker): PAY.at[job, worker] for worker in PAY for job in [10]}
            | {((1, 2), "ann"): 2, ((1, 2), "5"): 3}
        },
        {"pay": PAY.iloc[::-1, ::-1], "jobs": PAY.index, "workers": ["ann", "5"]},
        {"pay": PAY.to_numpy(), "jobs": [10, (1, 2)], "workers": PAY.columns},
        {"pay": sparse.csr_array(PAY.to_numpy()), "jobs": [10, (1, 2)], "workers": np.array(["ann", "5"])},
    ],
)
def test_forms_of_an_array(given):
    result = undom.solve(ASSIGNMENT, given)
    assert (result.cost, result.solution) == (2.25, {"who": {10: "5", (1, 2): "ann"}})
    assert undom.check(ASSIGNMENT, given, {10: "ann", (1, 2): "5"}).cost == 4.5
    assert undom.solve(ASSIGNMENT, given | {"barred": {"5"}}).cost == 3.5


def test_labels_are_converted_wherever_the_spec_has_a_row_and_nowhere_else():
    text = """
    given tasks: table(needs: set of tasks, gain: real, shape: nat[2])
    find z: permutation of tasks
    require all(t.needs <= before(t) for t in z)
    maximize z[0].gain + z[0].shape[1]
    """
    tasks = {(0, 1): ([2.5], 9, (0, 1)), 2.5: ((), 2.5, (0, 1)), "c": ({(0, 1)}, 9, (0, 1))}
    result = undom.solve(text, {"tasks": tasks})
    assert (result.cost, result.solution) == (3.5, {"z": [2.5, (0, 1), "c"]})


BEST = "given items: table()\ngiven gain: int[items]\nfind z: subset of items\nmaximize sum(gain[i] for i in z)"
MOMENT = np.array(["2026-01-01", "2026-01-02"], dtype="datetime64[ns]")


@pytest.mark.parametrize(
    ("given", "chosen"),
    [
        ({"gain": pd.Series([-1, 1])}, 1),
        ({"gain": {"1": 1, "0": -1}}, "1"),
        ({"items": MOMENT, "gain": [-1, 1]}, MOMENT[1]),
        ({"items": [Item(1, 2), Item(3, 4)], "gain": iter([-1, 1])}, Item(3, 4)),
        ({"items": np.zeros((2, 5)), "gain": [-1, 1]}, 1),
        ({"items": pd.DataFrame({"id": [1, 2]}), "gain": pd.Series([-1, 1])}, 2),
        ({"items": pd.DataFrame({"id": [1, 2]}), "gain": pd.Series({2: -1, 1: 1})}, 1),
    ],
)
def test_a_label_comes_back_as_it_was_given(given, chosen):
    (label,) = undom.solve(BEST, given).solution["z"]
    assert (label, type(label)) == (chosen, type(chosen))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"items": {"a", "b"}, "gain": [1, 2]}, "a set, which has no order"),
        ({"items": pd.DataFrame(index=[1, 0]), "gain": np.array([1, 2])}, "in another order"),
        ({"items": pd.DataFrame({"id": [1, 0]}), "gain": pd.Series([1, 2])}, "could be the index"),
    ],
)
def test_an_array_that_could_line_up_in_two_ways_is_refused(given, words):
    with pytest.raises(undom.Error, match=words):
        undom.solve(BEST, given)


def test_an_array_over_nodes_that_came_in_another_order_needs_labels():
    text = "given g: graph()\ngiven toll: nat[g.nodes]\nfind z: subset of g.nodes\nmaximize sum(toll[n] - 1 for n in z)"
    with pytest.raises(undom.Error, match="in another order"):
        undom.solve(text, {"g": nx.Graph([(1, 0)]), "toll": [5, 0]})
    assert undom.solve(text, {"g": nx.Graph([(1, 0)]), "toll": {0: 5, 1: 0}}).solution == {"z": [0]}


def test_a_mask_is_never_taken_for_the_labels_0_and_1():
    text = BEST + "\ngiven barred: set of items\nrequire z & barred == {}"
    gain = pd.Series([1, 2, 4, 8])
    assert undom.solve(text, {"gain": gain, "barred": gain > 3}).cost == 3
    with pytest.raises(undom.Error, match="a mask must be a Series"):
        undom.solve(text, {"gain": gain, "barred": gain.to_numpy() > 3})


def test_a_table_with_one_column_may_be_its_values_and_a_diagonal_may_be_left_out():
    text = "given t: table(x: int)\ngiven d: nat[t, t]\nfind z: subset of t\nmaximize sum(r.x + d[r, r] for r in z)"
    assert undom.solve(text, {"t": np.array([3, -1]), "d": {(0, 1): 7, (1, 0): 7}}).cost == 3


def test_a_mistyped_key_that_leaves_a_default_is_warned_of():
    with pytest.warns(UserWarning, match="did you mean `capacity`"):
        undom.solve(KNAPSACK.replace("capacity: nat", "capacity: nat = 8"), {"items": ROWS, "capcity": 4})


def test_the_arguments_of_moves_are_labels():
    text = "given coins: table(worth: nat)\nstate owed = 7\nmove pay(c in coins) { require 0 < c.worth <= owed\n"
    text += "owed' = owed - c.worth }\ngoal owed == 0"
    given = {"coins": {("GBP", 7): 7, ("GBP", 9): 9}}
    result = undom.solve(text, given)
    assert result.solution == {"moves": [{"move": "pay", "c": ("GBP", 7)}]}
    assert undom.check(text, given, result)


A, B, C = (0, 0), (0, 1), "c"
EDGES = [(A, B, 1), (B, C, 1), (A, C, 5)]


@pytest.mark.parametrize(
    ("roads", "route"),
    [
        (EDGES, [0, 1]),
        ({"nodes": [C, B, A, "alone"], "edges": EDGES}, [0, 1]),
        ([(u, v, {"weight": length}) for u, v, length in EDGES], [(A, B), (B, C)]),
        ({"nodes": pd.DataFrame({"id": [A, B, C]}), "edges": iter(EDGES)}, [0, 1]),
        (nx.node_link_data(nx.Graph([(v, u, {"length": n}) for u, v, n in EDGES]), edges="links"), [(A, B), (B, C)]),
        ({(u, v): length for u, v, length in EDGES}, [(A, B), (B, C)]),
        (pd.DataFrame(EDGES, columns=["source", "target", "length"], index=[*"xyz"]), ["x", "y"]),
        (nx.DiGraph([(u, v, {"length": length, "weight": 9 - length}) for u, v, length in EDGES]), [(A, B), (B, C)]),
    ],
)
def test_forms_of_a_graph(roads, route):
    result = undom.solve(spec("shortest-path"), {"roads": roads, "source": A, "target": C})
    assert (result.cost, result.nodes, result.solution) == (2, [A, B, C], {"route": route})


def test_a_route_in_an_undirected_graph_follows_the_travel():
    graph = nx.Graph([(u, v, {"length": length}) for u, v, length in EDGES])
    text = spec("shortest-path").replace("digraph", "graph")
    result = undom.solve(text, {"roads": graph, "source": C, "target": A}, solutions=2)
    assert [found["solution"]["route"] for found in result.solutions] == [[(C, B), (B, A)], [(C, A)]]
    assert result.solution == result.solutions[0]["solution"]
    for tree in (nx.minimum_spanning_tree(graph, "length").edges, nx.minimum_spanning_edges(graph, weight="length")):
        assert undom.check(spec("spanning-tree"), {"roads": graph}, tree).cost == 2


def test_the_ends_of_edges_may_be_a_frames_index():
    roads = pd.DataFrame({"u": [*"aab"], "v": [*"cbc"], "length": [5, 1, 1]}).groupby(["u", "v"]).min()
    result = undom.solve(spec("shortest-path"), {"roads": roads, "source": "a", "target": "c"})
    assert result.solution == {"route": [("a", "b"), ("b", "c")]}


def test_files_may_be_mixed_with_values_and_later_parts_count(tmp_path):
    whole = undom.solve(EXAMPLES / "knapsack.undom", EXAMPLES / "knapsack.json")
    assert whole.solution == undom.solve(KNAPSACK, data("knapsack")).solution
    assert undom.solve(KNAPSACK, [str(EXAMPLES / "knapsack.json"), {"capacity": 0}]).cost == 0 < whole.cost
    pd.DataFrame(COLUMNS).to_csv(tmp_path / "some.csv", index=False)
    assert undom.solve(KNAPSACK, {"items": tmp_path / "some.csv", "capacity": 8}).cost == 10


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.undom")))
def test_an_example_as_a_dict_gives_the_answer_of_its_file(name):
    from_dict, from_file = (undom.solve(spec(name), own).to_dict() for own in (data(name), EXAMPLES / f"{name}.json"))
    assert from_dict["status"] == "optimal"
    assert from_dict | {"stats": None} == from_file | {"stats": None}


def endless():
    nested = []
    nested.append(nested)
    return nested


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"items": [(1, float("nan"))]}, "expected a finite number, found `NaN`"),
        ({"items": pd.DataFrame({"value": [1, None], "weight": [1, 1]})}, "found `NaN`"),
        ({"items": pd.DataFrame({"value": [1, None], "weight": [1, 1]}).convert_dtypes()}, "NAType"),
        ({"items": pd.DataFrame({"value": [1], "wieght": [1]})}, "did you mean `wieght`"),
        ({"items": pd.DataFrame(COLUMNS, index=[*"aab"])}, "an earlier row has the id"),
        ({"items": pd.DataFrame(COLUMNS, index=[1, np.nan, 2])}, "NaN"),
        ({"items": [{"value": 1, "weight": 1}, {"value": 1}]}, "this row has no `weight`"),
        ({"items": {"value": [1, 2], "weight": [1]}}, "differ in length"),
        ({"items": [(1, 2, 3)]}, "these in order: value, weight"),
        ({"items": [(1, 2.5)]}, "declare it as `real`"),
        ({"items": [(1, 2**64)]}, "64 bits"),
        ({"capacity": -1}, "from 0 up"),
        ({"capacity": "eight"}, "expected a whole number"),
        ({"capacity": endless()}, "nested more than"),
    ],
)
def test_bad_data_is_refused(change, words):
    with pytest.raises(ValueError) as raised:
        undom.solve(KNAPSACK, {"items": ROWS, "capacity": 8} | change)
    assert words in str(raised.value)


@pytest.mark.parametrize(
    ("roads", "source", "words"),
    [
        (np.ones((3, 3)), 0, "adjacency matrix"),
        (sparse.csr_array(np.ones((2, 3))), 0, "not square"),
        (nx.path_graph(3), 0, "in Python, `--column"),
        (pd.DataFrame(EDGES, columns=["u", "v", "length"], index=[0, 0, 1]), A, "the same label"),
        (EDGES, (9, 9), "expected one of `roads.nodes`"),
    ],
)
def test_bad_graphs_are_refused(roads, source, words):
    with pytest.raises(undom.Error) as raised:
        undom.solve(spec("distances"), {"roads": roads, "source": source})
    assert words in str(raised.value)


@pytest.mark.parametrize(("one", "other"), [("Z\u00fcrich", "Zu\u0308rich"), ("Zu\u0308rich", "Z\u00fcrich")])
def test_a_name_is_one_name_in_all_its_unicode_forms(one, other):
    rows = [("Bern", one, 1), (other, "Chur", 1), ("Bern", "Chur", 9)]
    for roads in [rows, pd.DataFrame(rows, columns=["from", "to", "length"])]:
        assert undom.solve(spec("shortest-path"), {"roads": roads, "source": "Bern", "target": "Chur"}).cost == 2
        assert undom.solve(spec("shortest-path"), {"roads": roads, "source": "Bern", "target": other}).cost == 1
    text = f"given t: table({one}: nat)\nfind z: subset of t\nmaximize sum(r.{one} for r in z)"
    assert undom.solve(text, {"t": {other: [2, 3]}}).cost == 5


def test_numbers_may_be_texts_as_the_csv_module_gives_them():
    items = [{"value": str(value), "weight": str(weight)} for value, weight in ROWS]
    assert undom.solve(KNAPSACK, {"items": items, "capacity": "8"}).cost == 10


def test_no_other_library_is_imported():
    code = f"""import sys, undom
assert undom.solve({KNAPSACK!r}, {{"items": {ROWS}, "capacity": 8}}).cost == 10
assert not {{"numpy", "pandas", "scipy", "networkx", "typing_extensions"}} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], check=True)
