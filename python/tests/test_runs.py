"""Limits, callbacks, signals, threads and solving again."""

import os
import pickle
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from common import data, endless_tour, spec

import undom

TOUR = spec("round-trip")
# Only a run that fails its test gets this far.
PATIENCE = 60


def test_a_time_limit_gives_a_solution_and_a_bound():
    result = undom.solve(TOUR, endless_tour(), time_limit=2, threads=1)
    assert (result.status, result.interrupted) == ("feasible", False)
    assert result.bound <= result.cost == undom.check(TOUR, endless_tour(), result).cost


def test_a_callback_sees_each_better_solution_on_the_callers_thread():
    seen = []

    def note(result):
        assert threading.current_thread() is threading.main_thread()
        seen.append(result)
        if len(seen) == 2:
            raise StopIteration

    result = undom.solve(TOUR, endless_tour(), callback=note, time_limit=PATIENCE)
    assert seen[0].cost > seen[1].cost >= result.cost
    assert [undom.check(TOUR, endless_tour(), each).cost for each in seen] == [each.cost for each in seen]
    assert (result.status, result.interrupted) == ("feasible", False)


@pytest.mark.parametrize("name", ["tsptw", "knapsack", "spanning-tree"])
def test_the_last_solution_that_a_callback_sees_is_the_best(name):
    seen = []
    result = undom.solve(spec(name), data(name), callback=seen.append)
    assert (seen[-1].cost, seen[-1].solution) == (result.cost, result.solution)
    assert len({each.cost for each in seen}) == len(seen)


def test_an_exception_in_a_callback_ends_the_run():
    with pytest.raises(ZeroDivisionError):
        undom.solve(TOUR, endless_tour(), callback=lambda _: 1 / 0, time_limit=PATIENCE)


def signalled(number):
    """Another thread sends the signal once there is a solution, which it can do only if the GIL is free."""
    timers = []

    def soon(_):
        if not timers:
            timers.append(threading.Timer(0.2, os.kill, [os.getpid(), number]))
            timers[0].start()

    return undom.solve(TOUR, endless_tour(), callback=soon, time_limit=PATIENCE)


def test_ctrl_c_keeps_the_best_solution():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = signalled(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert undom.check(TOUR, endless_tour(), result).cost == result.cost


def test_the_exception_of_another_signal_is_raised():
    def give_up(*_):
        raise TimeoutError

    before = signal.signal(signal.SIGUSR1, give_up)
    try:
        with pytest.raises(TimeoutError):
            signalled(signal.SIGUSR1)
    finally:
        signal.signal(signal.SIGUSR1, before)


def test_a_long_run_after_quick_ones_gets_all_its_time():
    tour = undom.Spec(TOUR)
    assert all(tour.solve(data("round-trip")).status == "optimal" for _ in range(5))
    result = tour.solve(endless_tour(), time_limit=1)
    assert result.status == "feasible" and sum(result.stats["seconds"].values()) > 0.5


def knapsacks(count):
    rng = random.Random(1)
    return [
        {"items": [(rng.randint(1, 50), rng.randint(5, 20)) for _ in range(10)], "capacity": 40} for _ in range(count)
    ]


def test_new_numbers_need_no_new_code_and_threads_may_share_a_spec():
    shared, problems = undom.Spec(spec("knapsack")), knapsacks(60)
    first = shared.solve(problems[0])
    with ThreadPoolExecutor(4) as pool:
        costs = [result.cost for result in pool.map(shared.solve, problems)]
    assert shared.compilations == 1
    assert costs == [shared.solve(own, schema="enumeration").cost for own in problems]
    assert shared.solve({"items": [(2**40, 2**40)] * 3, "capacity": 2**41}).cost == 2**41
    assert shared.compilations == 2
    assert pickle.loads(pickle.dumps(shared)).solve(problems[0]).cost == first.cost


ON_A_SMALL_STACK = """
import sys, threading, undom
from concurrent.futures import ThreadPoolExecutor

def deep(levels):
    lets = "".join(f"let a{i + 1} = (a{i} + {i + 2}) % 1000\\n" for i in range(levels))
    return f"given rows: table(weight: nat)\\nfind z: subset of rows\\nlet a0 = size(z)\\n{lets}maximize a{levels}"

given = {"rows": [{"weight": 1}, {"weight": 2}]}

def solve():
    spec = undom.Spec(deep(190))
    assert spec.solve(given, schema="enumeration").status == "optimal"
    # After a quick run the next is tried on the caller's thread, whatever it asks for.
    for options in [{"schema": "enumeration"}] * 20 + [{"report": True}]:
        result = spec.solve(given, **options)
    assert result.status == "optimal" and result.solution and str(result) and result.to_dict()

def derive():
    derivation = undom.derive(deep(190), given)
    assert all(derivation.stage(stage) for stage in ["spec", "theory", "kernel", "machine"]) and str(derivation)

def command():
    with open("deep.undom", "w") as file:
        file.write(deep(190))
    assert undom._undom.run_command(["undom", "derive", "deep.undom"]) == 0

def drop():
    held.clear()

held = [undom.Spec(deep(190))]
held += [held[0].solve(given), held[0].derive(given)]
threading.stack_size(int(sys.argv[2]) * 1024)
with ThreadPoolExecutor(1) as pool:
    pool.submit(globals()[sys.argv[1]]).result()
"""


@pytest.mark.parametrize(("work", "kilobytes"), [("solve", 128), ("derive", 128), ("command", 128), ("drop", 32)])
def test_a_deep_spec_needs_little_of_the_callers_stack(work, kilobytes, tmp_path):
    # An overflow ends the whole process.
    arguments = [sys.executable, "-c", ON_A_SMALL_STACK, work, str(kilobytes)]
    run = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_a_proof_is_not_carried_over_to_data_that_breaks_its_premise():
    path = undom.Spec(spec("shortest-path").replace("length: nat", "length: int"))
    for length, cost in [(1, 2), (-3, 0), (1, 2), (-1, 2), (-2, 1)]:
        assert path.solve({"roads": [(0, 1, 2), (0, 2, 3), (2, 1, length)], "source": 0, "target": 1}).cost == cost


def test_the_best_few_and_an_initial_solution(tmp_path):
    given = {"items": {("a", 1): (6, 5), ("b", 2): (5, 4), ("c", 3): (4, 4)}, "capacity": 8}
    best = undom.solve(spec("knapsack"), given, solutions=2)
    assert best.solutions == [
        {"cost": 9, "solution": {"packed": [("b", 2), ("c", 3)]}},
        {"cost": 6, "solution": {"packed": [("a", 1)]}},
    ]
    copy = pickle.loads(pickle.dumps(best))
    assert (copy.to_dict(), str(copy)) == (best.to_dict(), str(best))
    best.write(tmp_path / "best.csv")
    for initial in ([("a", 1)], best, best.solutions[1], tmp_path / "best.csv"):
        assert undom.solve(spec("knapsack"), given, initial=initial).cost == 9
    with pytest.raises(undom.Error, match="not feasible"):
        undom.solve(spec("knapsack"), given, initial=list(given["items"]))


@pytest.mark.parametrize(
    ("options", "kind", "words"),
    [
        ({"timelimit": 1}, TypeError, "did you mean `time_limit`"),
        ({"time_limit": -1}, ValueError, "0 or more"),
        ({"threads": 0}, ValueError, "1 or more"),
        ({"memory_limit": 200}, ValueError, "at least 1M"),
        ({"schema": "bream"}, undom.Error, "did you mean `beam`"),
        ({"without": "bounds"}, undom.Error, "did you mean `bound`"),
    ],
)
def test_bad_options_are_refused(options, kind, words):
    with pytest.raises(kind, match=words):
        undom.solve(spec("knapsack"), data("knapsack"), **options)
