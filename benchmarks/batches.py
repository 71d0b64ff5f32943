"""Instances per second of `solve_many`: on one core, on two, and through Dask.

    python benchmarks/batches.py

One core is a plain loop over `best_response` that keeps its results, so none of the cost of
batching is in the baseline. Each way runs in a process of its own, with the instances made and the
solver loaded before the clock starts. "two cores" is the default executor from cold, so it includes
starting the workers, and "two cores, again" is the next call. The Dask cluster has two worker
processes on this machine, and is started before the clock. It takes a few minutes, and needs both
cores to itself.
"""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from importlib.util import find_spec
from time import perf_counter
from typing import Any

from seqalloc import Instance, best_response, solve_many
from seqalloc._model.examples import league
from seqalloc._study.workers import load_solver

#: Name → agents, rounds, items, and how many instances.
FAMILIES = {"4 × 5 drafts": (4, 5, 20, 30_000), "12 × 15 drafts": (12, 15, 250, 3000)}
WAYS = ("one core", "two cores", "Dask")


def _dask_client(stack: ExitStack) -> Any:
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    client = stack.enter_context(Client(stack.enter_context(cluster)))
    client.run(load_solver)
    return client


def _timed(way: str, games: list[Instance], executor: Any) -> dict[str, Any]:
    started = perf_counter()
    if way == "one core":
        results = [best_response(game, 1, progress=False) for game in games]
    else:
        results = solve_many(games, 1, executor=executor, progress=False)
    seconds = perf_counter() - started
    return {"way": way, "seconds": seconds, "total": sum(best.utility for best in results)}


def _run(family: str, way: str, count: int) -> list[dict[str, Any]]:
    games = [league(*FAMILIES[family][:3], seed=seed) for seed in range(count)]
    load_solver()
    with ExitStack() as stack:
        executor = _dask_client(stack) if way == "Dask" else None
        runs = [way, f"{way}, again"] if way == "two cores" else [way]
        return [_timed(run, games, executor) for run in runs]


def measure(scale: float = 1) -> list[dict[str, Any]]:
    """One record for each family and way. `scale` multiplies the number of instances."""
    records = []
    for family, (*_, usual) in FAMILIES.items():
        count, runs = max(1, round(usual * scale)), []
        for way in WAYS if find_spec("distributed") else WAYS[:-1]:
            command = [sys.executable, __file__, family, way, str(count)]
            environment = os.environ | {"LOKY_MAX_CPU_COUNT": "2"}
            output = subprocess.check_output(command, env=environment)
            runs += json.loads(output)
        if len({run["total"] for run in runs}) != 1:
            raise RuntimeError(f"The ways disagree on {family}: {runs}")
        records += [
            {
                "family": family,
                "way": run["way"],
                "instances": count,
                "seconds": round(run["seconds"], 2),
                "per_second": round(count / run["seconds"], 1),
                "speedup": round(runs[0]["seconds"] / run["seconds"], 2),
            }
            for run in runs
        ]
    return records


if __name__ == "__main__":
    if len(sys.argv) == 4:
        print(json.dumps(_run(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
    else:
        for record in measure():
            print("{family:16}{way:18}{per_second:8.0f} a second{speedup:6.2f} ×".format(**record))
