"""The integer programme that one would write first: a 0/1 variable for each turn and item.

Running sums keep it sparse, and a rival gets variables only as far down its list as it can reach.
It covers seats and limits, and no history.
"""

from collections import defaultdict
from itertools import accumulate

import highspy
import numpy as np

from seqalloc._model.names import Name
from seqalloc._model.question import Question

Terms = dict[int, float]


class Programme:
    """Variables and rows, gathered in lists and handed to HiGHS at once."""

    def __init__(self) -> None:
        self.columns: list[tuple[float, float, bool]] = []
        self.rows: list[tuple[float, Terms, float]] = []

    def variable(self, gain: float = 0, most: float = 1, whole: bool = False) -> int:
        self.columns.append((gain, most, whole))
        return len(self.columns) - 1

    def running_sum(self, before: int | None, more: int, most: float) -> int:
        total = self.variable(most=most)
        self.rows.append((0, {total: -1, more: 1} | ({} if before is None else {before: 1}), 0))
        return total

    def highs(self) -> highspy.Highs:
        gains, most, whole = np.array(self.columns).T.copy()
        low, terms, high = zip(*self.rows, strict=True)
        solver, columns = highspy.Highs(), np.arange(len(gains))
        solver.silent()
        solver.addVars(len(gains), np.zeros(len(gains)), most)
        solver.changeColsCost(len(gains), columns, gains)
        solver.changeColsIntegrality(len(gains), columns, whole.astype(np.uint8))
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
        starts = [0, *accumulate(map(len, terms))]
        indices = [column for row in terms for column in row]
        values = [value for row in terms for value in row.values()]
        solver.addRows(len(low), low, high, starts[-1], starts[:-1], indices, values)
        return solver


def build(question: Question) -> highspy.Highs:
    """The programme whose optimum is the weight of the best response."""
    game, seats, model = question.instance, question.start.seats, Programme()
    taken: dict[Name, int] = {}  # item → its seats taken so far
    held: dict[tuple[Name, Name], int] = {}
    by_kind: dict[Name | None, Terms] = defaultdict(dict)
    for turn, agent in enumerate(question.ahead):
        own, picked = agent == question.agent, None
        items = [item for item in game.rankings[agent] if seats[item]]
        for item in items if own else items[: turn + 1]:
            pick = model.variable(own * question.scale.weights.get(item, 0), whole=True)
            picked = model.running_sum(picked, pick, 1)
            if own:
                by_kind[game.categories.get(item)][pick] = 1
            else:  # the rival picks this item or a better one, unless it is full or held already
                terms: Terms = {picked: seats[item]} | ({taken[item]: 1} if item in taken else {})
                terms |= {held[agent, item]: seats[item]} if (agent, item) in held else {}
                model.rows.append((seats[item], terms, highspy.kHighsInf))
            taken[item] = model.running_sum(taken.get(item), pick, seats[item])
            if seats[item] > 1:
                held[agent, item] = model.running_sum(held.get((agent, item)), pick, 1)
    for kind, (least, most) in question.limits.items():
        model.rows.append((least, by_kind[kind], most))
    return model.highs()
