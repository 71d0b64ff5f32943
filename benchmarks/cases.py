"""The instances to measure: the corpus's cases where it is present, and seeded ones."""

import csv
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from seqalloc import Instance, example, load
from seqalloc._model.examples import courses, fantasy, league


class Case(NamedTuple):
    name: str
    tier: str
    make: Callable[[], Instance]
    agent: str
    optimum: int | None = None  # from an independent solver


def _league(tier: str, agents: int, rounds: int, items: int) -> Case:
    make = partial(league, agents, rounds, items)
    return Case(f"seeded-{agents}x{rounds}", tier, make, str(agents // 2 + 1))


STAND_INS = [
    _league("everyday", 3, 20, 60),
    _league("everyday", 12, 15, 250),
    _league("everyday", 4, 60, 240),
    _league("large", 30, 25, 800),
    _league("large", 3, 333, 999),
    _league("frontier", 6, 100, 600),
]
WIDER = [
    Case("seeded-courses-900x10", "seats", partial(courses, 900, 10, 100), "S450"),
    Case("seeded-fantasy-12x15", "limits", partial(example, "draft"), "Geese"),
    Case("seeded-fantasy-12x16", "limits", partial(fantasy, 16, 800, noise=0.5), "Geese"),
]


def _from_corpus(folder: Path) -> list[Case]:
    with open(folder / "expected.csv", newline="") as file:
        return [
            Case(
                row["file"].removesuffix(".json"),
                row["tier"],
                partial(load, folder / row["file"]),
                row["agent"],
                int(row["optimum"]) if row["optimum"] else None,
            )
            for row in csv.DictReader(file)
        ]


def cases() -> dict[str, Case]:
    corpus = os.environ.get("SEQALLOC_CORPUS")
    found = _from_corpus(Path(corpus) / "cases") if corpus else STAND_INS
    return {case.name: case for case in (*found, *WIDER)}
