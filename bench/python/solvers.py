"""Runs undom and CP-SAT on one instance."""

import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from ortools.sat.python import cp_model
from parts import Data
from problems import PROBLEMS

SPECS = Path(__file__).parent / "specs"


class Run(NamedTuple):
    is_proved: bool
    cost: int | None
    seconds: float

    def time(self) -> str:
        return f"{self.seconds:.2f}" if self.is_proved else "-"


def by_undom(binary: str, name: str, data: Data, limit: float, *options: str) -> Run:
    """The time is that of the whole process."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.json"
        path.write_text(json.dumps(data))
        command = [binary, "solve", str(SPECS / f"{name}.undom"), str(path), "--json", "--time-limit", str(limit)]
        start = time.perf_counter()
        output = subprocess.run([*command, *options], check=True, capture_output=True).stdout
        seconds = time.perf_counter() - start
    answer = json.loads(output)
    return Run(answer["status"] == "optimal", answer["cost"], seconds)


def by_cp_sat(name: str, data: Data, limit: float, workers: int) -> Run:
    """The time to build its model is not counted."""
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    PROBLEMS[name].model(model, data)
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = workers, limit
    status = solver.solve(model)
    cost = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return Run(status == cp_model.OPTIMAL, cost, solver.wall_time)


def check_agreement(name: str, *runs: Run) -> None:
    """Ends the benchmark if two optima differ."""
    optima = {run.cost for run in runs if run.is_proved}
    if len(optima) > 1:
        raise SystemExit(f"{name}: the optima differ: {optima}")
