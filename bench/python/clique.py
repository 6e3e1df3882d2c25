"""The largest clique: undom beside a search that is written by hand, each as a whole process on one thread.

With ortools and g++: python bench/python/clique.py PATH_TO_UNDOM
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from parts import Matrix, neighbours, pairs
from solvers import Run, by_undom, check_agreement

SOURCE = Path(__file__).parent.parent / "cpp" / "clique.cpp"
# The people, and the chance that two know each other.
GRAPHS = [(200, 0.6), (200, 0.8), (200, 0.85), (400, 0.6)]
LIMIT = 60.0


def by_hand(program: Path, known: Matrix) -> Run:
    text = f"{len(known)}\n" + "".join(f"{a} {b}\n" for a, others in enumerate(known) for b in others if a < b)
    start = time.perf_counter()
    output = subprocess.run([program], input=text, text=True, check=True, capture_output=True).stdout
    return Run(True, int(output), time.perf_counter() - start)


def main(binary: str) -> None:
    print("| People | Density | undom | By hand | Ratio |\n|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "clique"
        subprocess.run(["g++", "-O3", "-march=native", "-o", program, SOURCE], check=True)
        for size, density in GRAPHS:
            known = neighbours(size, pairs(Random(f"clique{size}"), size, density))
            own = by_undom(binary, "clique", {"people": [{"knows": row} for row in known]}, LIMIT, "--threads", "1")
            peer = by_hand(program, known)
            check_agreement("clique", own, peer)
            print(f"| {size} | {density} | {own.time()} | {peer.seconds:.3f} | {peer.seconds / own.seconds:.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
