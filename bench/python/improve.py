"""The cost after a fixed time, on seeded problems too large to prove: undom beside PyVRP on routes, CP-SAT on the rest.

Run it from the root of the checkout, with pyvrp and ortools: python bench/python/improve.py PATH_TO_UNDOM [SECONDS]
"""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from typing import Any

import pyvrp
from ortools.sat.python import cp_model

Data = dict[str, Any]
Peer = Callable[[Data, float], int | None]

SPECS = Path(__file__).parent / "improve"


def plane(rng: random.Random, count: int) -> list[list[int]]:
    """The rounded distances between random points."""
    points = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(count)]
    return [[round(math.dist(a, b)) for b in points] for a in points]


def routes(rng: random.Random, count: int) -> Data:
    places = [{"demand": rng.randint(1, 30) if place else 0} for place in range(count)]
    return {"places": places, "travel": plane(rng, count), "depot": 0, "capacity": 150}


def routes_by_pyvrp(data: Data, seconds: float) -> int | None:
    model = pyvrp.Model()
    spots = [model.add_location(0, 0) for _ in data["places"]]
    model.add_depot(spots[0])
    for spot, place in zip(spots[1:], data["places"][1:], strict=True):
        model.add_client(spot, delivery=place["demand"])
    model.add_vehicle_type(len(spots), capacity=data["capacity"])
    for start, row in zip(spots, data["travel"], strict=True):
        for end, distance in zip(spots, row, strict=True):
            model.add_edge(start, end, distance)
    result = model.solve(pyvrp.stop.MaxRuntime(seconds), seed=0, display=False)
    return int(result.cost()) if result.is_feasible() else None


def by_cp_sat(build: Callable[[Any, Data], object]) -> Peer:
    """A peer that minimizes what `build` gives. The time to build its model is not counted."""

    def solve(data: Data, seconds: float) -> int | None:
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        model.minimize(build(model, data))
        # With fewer than eight workers it leaves out most of its strategies.
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = max(8, os.cpu_count() or 1), seconds
        found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return round(solver.objective_value) if found else None

    return solve


def tour(rng: random.Random, count: int) -> Data:
    return {"places": count, "travel": plane(rng, count), "depot": 0}


def tour_model(model: Any, data: Data) -> object:
    places = range(data["places"])
    arcs = [(a, b, model.new_bool_var("")) for a in places for b in places if a != b]
    model.add_circuit(arcs)
    return sum(data["travel"][a][b] * taken for a, b, taken in arcs)


def colouring(rng: random.Random, count: int) -> Data:
    return {"regions": count, "borders": [{"a": a, "b": b} for a, b in combinations(range(count), 2) if rng.random() < 0.3]}


def colouring_model(model: Any, data: Data) -> object:
    colours = [model.new_int_var(1, region + 1, "") for region in range(data["regions"])]
    for border in data["borders"]:
        model.add(colours[border["a"]] != colours[border["b"]])
    most = model.new_int_var(1, data["regions"], "")
    model.add_max_equality(most, colours)
    return most


def job_shop(rng: random.Random, count: int) -> Data:
    operations = [
        {"job": job, "step": step, "machine": machine, "time": rng.randint(1, 99)}
        for job in range(count)
        for step, machine in enumerate(rng.sample(range(count), count))
    ]
    return {"operations": operations, "horizon": sum(operation["time"] for operation in operations)}


def job_shop_model(model: Any, data: Data) -> object:
    end = model.new_int_var(0, data["horizon"], "")
    machines: dict[int, list[Any]] = {}
    ready: dict[int, Any] = {}
    for operation in data["operations"]:
        start = model.new_int_var(0, data["horizon"], "")
        span = model.new_fixed_size_interval_var(start, operation["time"], "")
        machines.setdefault(operation["machine"], []).append(span)
        model.add(start >= ready.get(operation["job"], 0))
        ready[operation["job"]] = start + operation["time"]
    for spans in machines.values():
        model.add_no_overlap(spans)
    model.add_max_equality(end, ready.values())
    return end


def set_cover(rng: random.Random, count: int) -> Data:
    offers = [{"price": rng.randint(1, 100), "covers": rng.sample(range(count), count // 40)} for _ in range(10 * count)]
    return {"needs": count, "offers": offers}


def set_cover_model(model: Any, data: Data) -> object:
    offers = [(offer, model.new_bool_var("")) for offer in data["offers"]]
    for need in range(data["needs"]):
        model.add_bool_or(chosen for offer, chosen in offers if need in offer["covers"])
    return sum(offer["price"] * chosen for offer, chosen in offers)


def placement(rng: random.Random, count: int) -> Data:
    flow = [[rng.randint(1, 9) if a < b and rng.random() < 0.3 else 0 for b in range(count)] for a in range(count)]
    return {"departments": count, "sites": count, "flow": flow, "distance": plane(rng, count)}


def placement_model(model: Any, data: Data) -> object:
    count, distances = data["sites"], [distance for row in data["distance"] for distance in row]
    sites, total = [model.new_int_var(0, count - 1, "") for _ in range(count)], 0
    model.add_all_different(sites)
    for a, b in combinations(range(count), 2):
        if data["flow"][a][b]:
            pair, apart = model.new_int_var(0, count * count - 1, ""), model.new_int_var(0, max(distances), "")
            model.add(pair == sites[a] * count + sites[b])
            model.add_element(pair, distances, apart)
            total += data["flow"][a][b] * apart
    return total


PROBLEMS: list[tuple[str, int, Callable[[random.Random, int], Data], Peer]] = [
    ("routes", 100, routes, routes_by_pyvrp),
    ("routes", 300, routes, routes_by_pyvrp),
    ("tour", 200, tour, by_cp_sat(tour_model)),
    ("colouring", 150, colouring, by_cp_sat(colouring_model)),
    ("job-shop", 15, job_shop, by_cp_sat(job_shop_model)),
    ("set-cover", 400, set_cover, by_cp_sat(set_cover_model)),
    ("placement", 25, placement, by_cp_sat(placement_model)),
]


def by_undom(binary: str, name: str, data: Data, seconds: float) -> int | None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.json"
        path.write_text(json.dumps(data))
        # PyVRP runs on one thread.
        threads = ["--threads", "1"] if name == "routes" else []
        command = [binary, "solve", str(SPECS / f"{name}.undom"), str(path), "--json", "--time-limit", str(seconds)]
        cost: int | None = json.loads(subprocess.run(command + threads, check=True, capture_output=True).stdout)["cost"]
    return cost


def main(binary: str, seconds: str = "10") -> None:
    print("| Problem | Size | undom | Peer | Ratio |\n|---|---:|---:|---:|---:|")
    for name, size, make, peer in PROBLEMS:
        data = make(random.Random(size), size)
        own, other = by_undom(binary, name, data, float(seconds)), peer(data, float(seconds))
        ratio = f"{other / own:.3f}" if own and other else "-"
        print(f"| {name} | {size} | {own or 'none'} | {other or 'none'} | {ratio} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
