"""What a person waits for: the first compilation, a new process, advice, and threads."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from timeit import repeat

from benchmarks.solvers import Record
from seqalloc import advise, best_response, example, save
from seqalloc._model.examples import league


def _wait(what: str, run: Callable[[], object], runs: int = 5) -> Record:
    return {"what": what, "seconds": round(median(repeat(run, number=1, repeat=runs)), 3)}


def _new_processes(folder: Path) -> Iterator[Record]:
    def python(*arguments: object) -> Callable[[], object]:
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
        command = [sys.executable, *map(str, arguments)]
        return partial(subprocess.run, command, env=environment, check=True, capture_output=True)

    save(example(), folder / "paper.json")
    save(league(12, 15, 250), folder / "draft.json")
    solve = ("-m", "seqalloc", "solve", "--agent", "1")
    yield _wait("Python starts and imports seqalloc", python("-c", "import seqalloc"))
    yield _wait("command line, Example 1, nothing compiled", python(*solve, folder / "paper.json"))
    draft = python(*solve, folder / "draft.json")
    yield _wait("command line, 12 × 15 draft, first compilation", draft, runs=1)
    yield _wait("command line, 12 × 15 draft, cached", draft)


def measure() -> Iterator[Record]:
    with TemporaryDirectory() as folder:
        yield from _new_processes(Path(folder))
    draft, long = example("draft"), league(3, 300, 900)
    best_response(draft, "Ants")
    for top, what in ((1, "best item"), (5, "five best items")):
        first_pick = partial(advise, draft, "Ants", top=top)
        yield _wait(f"{what} for the first pick of a 12 × 15 draft with limits", first_pick)
    solve = partial(best_response, long, progress=False)
    yield _wait("two solves of a 3 × 300 draft, one thread", lambda: list(map(solve, (1, 2))), 3)
    with ThreadPoolExecutor(2) as pool:
        yield _wait("the same, two threads", lambda: list(pool.map(solve, (1, 2))), 3)
