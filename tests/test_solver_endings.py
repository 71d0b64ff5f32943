"""A solve that cannot finish still ends well, wherever and however it runs."""

import os
import signal
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import oracle
import pytest

from seqalloc import Interrupted, advise, best_response, example
from seqalloc._model.effort import Budget
from seqalloc._model.examples import league

GAME = league(5, 25, 125, noise=0.4, seed=1)
HARD = league(14, 150, 2100, noise=0.4, seed=1)


@pytest.fixture(scope="module")
def optimum():
    return best_response(GAME, 2, method="search").utility


def check_ending(best, optimum):
    assert best.truthful_utility <= best.utility <= optimum <= best.upper_bound
    assert best.optimal == (best.utility == best.upper_bound)
    assert oracle.replay(GAME, 2, best.ranking) == set(best.bundle)


@pytest.mark.parametrize("looks", [0, 1, 5, 20, 40, 55, 70])
def test_running_out_of_time_at_any_point(looks, optimum, monkeypatch):
    clock = count()
    monkeypatch.setattr(Budget, "expired", lambda _: next(clock) >= looks)
    check_ending(best_response(GAME, 2), optimum)


@pytest.mark.parametrize("megabytes", [0, 0.001, 0.01, 0.03, 0.1, 1])
def test_running_out_of_memory_at_any_point(megabytes, optimum):
    check_ending(best_response(GAME, 2, memory_limit=megabytes), optimum)


def test_room_for_one_or_two_states():
    for kilobytes in range(1, 60):
        best = best_response(example(), 1, method="search", memory_limit=kilobytes / 10_000)
        assert 7 <= best.utility <= 9 <= best.upper_bound


def test_advice_ends_with_its_time(optimum):
    (option,) = advise(GAME, 2, top=100, time_limit=0)
    assert not option.optimal and option.utility <= optimum


def test_a_hard_draft_stops_at_its_time_limit(optimum):
    best = best_response(HARD, 7, time_limit=0.3)
    assert not best.optimal and best.truthful_utility <= best.utility < best.upper_bound


def test_a_hard_draft_stays_within_its_memory(optimum):
    tracemalloc.start()
    try:
        best = best_response(league(10, 40, 400, noise=0.5), 5, memory_limit=3)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert not best.optimal and best.gain > 0
    assert peak < 3e6 + 1e6  # the limit, and the question and answer themselves


def test_ctrl_c_carries_the_best_plan_so_far(optimum):
    seen = []

    def interrupt_at_second_report(progress):
        seen.append(progress)
        if len(seen) == 2:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(Interrupted) as stop:
            best_response(HARD, 7, progress=interrupt_at_second_report)
    finally:
        signal.signal(signal.SIGINT, previous)
    best = stop.value.best
    assert seen[-1].utility <= best.utility < best.upper_bound <= seen[0].upper_bound


def test_threads_get_the_answers_of_one_thread():
    games = [league(6, 12, 80, seed=seed) for seed in range(16)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda game: best_response(game, 3), games))
    assert together == [best_response(game, 3) for game in games]


def python(code, **variables):
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env=os.environ | variables, capture_output=True, text=True, check=True
    )


def test_a_small_question_does_not_load_the_compiler():
    code = """
import sys, seqalloc
print(seqalloc.best_response(seqalloc.example(), 1).utility, "numba" in sys.modules)
"""
    assert python(code).stdout.split() == ["9", "False"]


def test_a_new_process_uses_the_cache_and_agrees(optimum):
    code = """
from seqalloc import best_response, example
print(best_response(example("draft"), "Geese").ranking)
"""
    one, other = python(code, PYTHONHASHSEED="1"), python(code, PYTHONHASHSEED="2")
    assert one.stdout == other.stdout and one.stderr == other.stderr == ""


def test_it_runs_where_no_cache_can_be_written():
    code = """
from numba.core import caching
def refuse(self):
    raise PermissionError
for kind in vars(caching).values():
    if hasattr(kind, "ensure_cache_path"):
        kind.ensure_cache_path = refuse
from seqalloc import best_response, example
print(best_response(example(), 1, method="search", time_limit=1).utility)
"""
    run = python(code)
    assert run.stdout == "9\n"
    assert run.stderr.startswith("Compiling") and run.stderr.count("\n") == 1
