"""The cost after a fixed time, on seeded problems too large to prove: undom beside PyVRP on routes, CP-SAT on the rest.

With pyvrp and ortools: python bench/python/improve.py PATH_TO_UNDOM [SECONDS]
"""

import os
import sys
from random import Random

import pyvrp
from parts import Data
from problems import instance
from solvers import SPECS, by_cp_sat, by_undom

# With fewer than eight workers CP-SAT leaves out most of its strategies.
WORKERS = max(8, os.cpu_count() or 1)
SIZES = [
    ("routes", 100),
    ("routes", 300),
    ("tsp", 400),
    ("colouring", 150),
    ("set-cover", 1500),
    ("qap", 30),
    ("max-cut", 200),
    ("flow-line", 60),
    ("facility-location", 150),
    ("generalized-assignment", 400),
    ("machines-with-setups", 60),
    ("job-shop", 15),
]


def square_job_shop(size: int) -> Data:
    rng = Random(size)
    operations = [
        {"job": job, "step": step, "machine": machine, "time": rng.randint(1, 99)}
        for job in range(size)
        for step, machine in enumerate(rng.sample(range(size), size))
    ]
    return {"operations": operations, "horizon": sum(operation["time"] for operation in operations)}


def by_pyvrp(data: Data, seconds: float) -> int | None:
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


def main(binary: str, seconds: str = "10") -> None:
    limit = float(seconds)
    print("| Problem | Size | undom | Peer | Ratio |\n|---|---:|---:|---:|---:|")
    for name, size in SIZES:
        data = square_job_shop(size) if name == "job-shop" else instance(name, size)
        if name == "routes":
            # PyVRP runs on one thread.
            own, other = by_undom(binary, name, data, limit, "--threads", "1").cost, by_pyvrp(data, limit)
        else:
            own, other = by_undom(binary, name, data, limit).cost, by_cp_sat(name, data, limit, WORKERS).cost
        power = -1 if "maximize" in (SPECS / f"{name}.undom").read_text() else 1
        ratio = f"{(other / own) ** power:.3f}" if own and other else "-"
        print(f"| {name} | {size} | {own or 'none'} | {other or 'none'} | {ratio} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
