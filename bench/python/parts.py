"""The parts that seeded data and CP-SAT models are made of."""

from itertools import combinations
from math import dist
from random import Random
from typing import Any

Data = dict[str, Any]
Matrix = list[list[int]]
# A CP-SAT model, and a variable or a sum of them.
Model = Any
Term = Any
Arcs = dict[tuple[int, int], Term]


def table(n: int) -> list[Data]:
    return [{} for _ in range(n)]


def plane(rng: Random, n: int, side: int = 1000) -> Matrix:
    points = [(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(n)]
    return [[round(dist(a, b)) for b in points] for a in points]


def pairs(rng: Random, n: int, density: float) -> list[tuple[int, int]]:
    return [p for p in combinations(range(n), 2) if rng.random() < density]


def neighbours(n: int, edges: list[tuple[int, int]]) -> Matrix:
    near: Matrix = [[] for _ in range(n)]
    for a, b in edges:
        near[a].append(b)
        near[b].append(a)
    return [sorted(x) for x in near]


def flags(model: Model, n: int) -> list[Term]:
    return [model.new_bool_var("") for _ in range(n)]


def one_each(model: Model, n: int, k: int) -> list[list[Term]]:
    x = [flags(model, k) for _ in range(n)]
    for row in x:
        model.add_exactly_one(row)
    return x


def dot(a: list[Term], b: list[Term]) -> Term:
    return sum(p * q for p, q in zip(a, b, strict=False))


def circuit(model: Model, n: int) -> Arcs:
    arcs = {(i, j): model.new_bool_var("") for i in range(n) for j in range(n) if i != j}
    model.add_circuit([(i, j, x) for (i, j), x in arcs.items()])
    return arcs


def length(arcs: Arcs, travel: Matrix) -> Term:
    return sum(travel[i][j] * x for (i, j), x in arcs.items())


def orders(model: Model, n: int) -> Arcs:
    """ahead[a, b] says that a comes before b."""
    ahead: Arcs = {}
    for a, b in combinations(range(n), 2):
        ahead[a, b] = model.new_bool_var("")
        ahead[b, a] = ~ahead[a, b]
    for a, b, c in combinations(range(n), 3):
        model.add_linear_constraint(ahead[a, b] + ahead[b, c] - ahead[a, c], 0, 1)
    return ahead


def tree(model: Model, edges: list[Data], n: int) -> list[Term]:
    """A spanning tree as a flow from node 0."""
    x, net, into = flags(model, len(edges)), [0] * n, [0] * n
    for e, used in zip(edges, x, strict=False):
        ways = flags(model, 2)
        model.add(sum(ways) == used)
        for (a, b), way in zip([(e["from"], e["to"]), (e["to"], e["from"])], ways, strict=False):
            flow = model.new_int_var(0, n - 1, "")
            model.add(flow <= (n - 1) * way)
            net[a] -= flow
            net[b] += flow
            into[b] += way
    for v in range(1, n):
        model.add(net[v] == 1)
        model.add(into[v] == 1)
    model.add(sum(x) == n - 1)
    return x


def column(rows: list[Any], name: str | int) -> list[Any]:
    return [row[name] for row in rows]


def nearest(model: Model, costs: Matrix, opened: list[Term]) -> Term:
    x = one_each(model, len(costs), len(opened))
    for row in x:
        for used, there in zip(row, opened, strict=False):
            model.add(used <= there)
    return sum(map(dot, costs, x))


def network(rng: Random, n: int) -> Data:
    ends = set(pairs(rng, n, 6 / n)) | {(v, v + 1) for v in range(n - 1)}
    return {
        "nodes": list(range(n)),
        "edges": [
            {"from": a, "to": b, "length": rng.randint(1, 100), "price": rng.randint(1, 100)} for a, b in sorted(ends)
        ],
    }


def several_routes(model: Model, data: Data) -> Arcs:
    demand = column(data["places"], "demand")
    n = len(demand)
    arcs = {(i, j): model.new_bool_var("") for i in range(n) for j in range(n) if i != j}
    model.add_multiple_circuit([(i, j, x) for (i, j), x in arcs.items()])
    load = [model.new_int_var(demand[i], data["capacity"], "") for i in range(n)]
    for (i, j), x in arcs.items():
        if i and j:
            model.add(load[j] >= load[i] + demand[j]).only_enforce_if(x)
    model.minimize(length(arcs, data["travel"]))
    return arcs


def one_route(model: Model, n: int) -> tuple[Arcs, list[Term]]:
    """A route from place 0 that may leave places out, or be empty: its arcs, and a flag for each place on it."""
    arcs, on = {(i, j): model.new_bool_var("") for i in range(n) for j in range(n) if i != j}, flags(model, n)
    model.add_circuit([(i, j, x) for (i, j), x in arcs.items()] + [(i, i, ~on[i]) for i in range(n)])
    for x in on[1:]:
        model.add_implication(x, on[0])
    return arcs, on
