"""What each rule of branching is worth: the slow-down of the whole process with that rule off.

With ortools: python bench/python/without.py PATH_TO_UNDOM [SECONDS]
"""

import sys
from collections.abc import Callable
from random import Random

from parts import Data
from problems import instance
from solvers import by_undom, check_agreement


def auction(rng: Random, size: int) -> Data:
    wants = [rng.sample(range(100), rng.randint(4, 14)) for _ in range(size)]
    return {"lots": 100, "bids": [{"price": len(lots) * rng.randint(80, 120), "wants": lots} for lots in wants]}


def code(rng: Random, size: int) -> Data:
    return {"letters": 10, "apart": 8, "words": [{"letter": rng.choices(range(4), k=10)} for _ in range(size)]}


def teams(rng: Random, size: int) -> Data:
    return {"people": size, "friction": [rng.choices(range(20), k=size) for _ in range(size)]}


def stations(rng: Random, size: int) -> Data:
    needs = [[rng.randrange(task)] if task and rng.random() < 0.3 else [] for task in range(size)]
    return {"cycle": 150, "most": size // 2, "tasks": [{"time": rng.randint(20, 100), "needs": own} for own in needs]}


MORE: dict[str, Callable[[Random, int], Data]] = {own.__name__: own for own in (auction, code, teams, stations)}
TRIALS = {
    "linear-relaxation": [("tsp", 50), ("routes", 26), ("set-cover", 200), ("generalized-assignment", 40)],
    "cliques": [("clique", 200), ("auction", 400), ("code", 200)],
    "packing": [("bin-packing", 50), ("identical-machines", 24), ("stations", 40)],
    "pair-bounds": [("qap", 12), ("max-cut", 48), ("teams", 24)],
    "symmetry": [("colouring", 55), ("identical-machines", 24), ("bin-packing", 50)],
    "learning": [("job-shop", 10), ("colouring", 55), ("stations", 40)],
}


def slow_down(binary: str, rule: str, name: str, size: int, limit: float) -> str:
    data = MORE[name](Random(size), size) if name in MORE else instance(name, size)
    on, off = by_undom(binary, name, data, limit), by_undom(binary, name, data, limit, "--without", rule)
    check_agreement(name, on, off)
    ratio = f"{'' if off.is_proved else '>'}{off.seconds / on.seconds:.1f}" if on.is_proved else "-"
    return f"{name} {size}: {ratio}"


def main(binary: str, seconds: str = "5") -> None:
    print("| Rule | Slow-down without it |\n|---|---|")
    for rule, trials in TRIALS.items():
        cells = (slow_down(binary, rule, name, size, float(seconds)) for name, size in trials)
        print(f"| `{rule}` | {'; '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
