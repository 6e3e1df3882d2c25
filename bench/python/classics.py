"""Seconds to a proof on 23 classic problems in three sizes, beside CP-SAT.

With ortools: python bench/python/classics.py PATH_TO_UNDOM [PROBLEM ...]

`classics.csv` has the known optima, and whichever of 1 and 8 workers is faster for CP-SAT. That is blank where
neither proves the optimum in the limit, and CP-SAT is then not run.
"""

import csv
import statistics
import sys
from itertools import groupby
from pathlib import Path

from problems import instance
from solvers import Run, by_cp_sat, by_undom, check_agreement

LIMIT = 10.0
# Times are compared as if nothing took less, so that starting a process does not count.
FLOOR = 0.05


def counted(run: Run) -> float:
    return max(run.seconds, FLOOR) if run.is_proved else LIMIT


def compare(binary: str, row: dict[str, str]) -> tuple[Run, Run]:
    name, data = row["family"], instance(row["family"], int(row["size"]))
    peer = by_cp_sat(name, data, LIMIT, int(row["workers"])) if row["workers"] else Run(False, None, LIMIT)
    own = by_undom(binary, name, data, LIMIT)
    check_agreement(name, own, peer, Run(bool(row["optimum"]), int(row["optimum"] or 0), 0))
    return own, peer


def main(binary: str, *names: str) -> None:
    with (Path(__file__).parent / "classics.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if not names or row["family"] in names]
    pairs: list[tuple[Run, Run]] = []
    print("| Problem | Sizes | undom | CP-SAT |\n|---|---|---|---|")
    for name, group in groupby(rows, lambda row: row["family"]):
        runs = {row["size"]: compare(binary, row) for row in group}
        times = (", ".join(pair[side].time() for pair in runs.values()) for side in (0, 1))
        print(f"| {name} | {', '.join(runs)} | {' | '.join(times)} |", flush=True)
        pairs += runs.values()
    ours, theirs = (sum(pair[side].is_proved for pair in pairs) for side in (0, 1))
    missed = sum(peer.is_proved and not own.is_proved for own, peer in pairs)
    ratios = [counted(peer) / counted(own) for own, peer in pairs if own.is_proved or peer.is_proved]
    print(f"\nOf {len(pairs)}, undom proves {ours} and CP-SAT {theirs}; only CP-SAT {missed}.")
    print(f"The mean ratio is {statistics.geometric_mean(ratios or [1]):.1f}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
