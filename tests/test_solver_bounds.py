"""In every state that play can reach, each bound is at least what that state can really earn."""

from itertools import combinations
from random import Random

import numpy as np
import oracle
import pytest

from seqalloc._model.effort import Budget, Effort
from seqalloc._model.examples import league
from seqalloc._model.question import Question
from seqalloc._search import engines, search, sweeps
from seqalloc._search.haggling import Haggler, tariff_after
from seqalloc._search.limits import bound
from seqalloc._search.states import can_steal, encode, favourite, final_bundle, rival_takes, steal


def reachable(draft, row, turn=0, total=0):
    """(turn, row, total, the best end or -1) for a state, after the same for all that follow it."""
    if turn == len(draft.movers):
        bundle = final_bundle(draft, row)
        kinds = [draft.kinds[item] for item in bundle]
        fits = all(kinds.count(kind) >= least for kind, least in enumerate(draft.least))
        return [(turn, row, total, sum(draft.weights[item] for item in bundle) if fits else -1)]
    states, best, now, earned = [], -1, row.copy(), total
    while True:
        item, child = favourite(draft, now, draft.movers[turn]), now.copy()
        rival_takes(draft, child, draft.movers[turn], item)
        states += reachable(draft, child, turn + 1, earned)
        best = max(best, states[-1][-1])
        if now[draft.used] == draft.allowed[turn] or not can_steal(draft, now, item):
            return [*states, (turn, row, total, best)]
        steal(draft, now, item)
        earned += draft.weights[item]


def searches(features, count):
    random, engine = Random(3), engines.compiled(Budget())
    for _ in range(count):
        game, history = oracle.random_draft(random, features, most_items=12, most_turns=12)
        question = Question(game, 1, history=history)
        if not question.roster().excess():
            yield sweeps.Search(Effort(question), engine)


@pytest.mark.parametrize("features", [set(), {"seats", "passes"}, {"limits"}, {"limits", "seats"}])
def test_deadline_bound(features):
    for job in searches(features, 60):
        for turn, row, total, best in reachable(job.lists, job.row):
            found = bound(job.draft, job.desk, np.array(row), turn, total, floor=-1)
            assert found >= best
            assert found == best or turn < len(job.lists.movers)


def test_equal_keys_have_equal_futures():
    merged = 0
    for seed in range(40):
        game = league(4, 3, 10, noise=0.6, seed=seed)
        seats = {item: 1 + n % 2 for n, item in enumerate(game.items)}
        draft, first, _ = encode(Question(game.replace(capacities=seats), 1))
        futures = {}
        for turn, row, total, best in reachable(draft, first):
            for mover in range(draft.places, draft.taken):
                favourite(draft, row, mover)
            key = (turn, *row[: len(draft.salts)])
            merged += key in futures
            assert futures.setdefault(key, best - total) == best - total
    assert merged


def test_the_flow_is_the_best_set_within_deadlines_and_limits():
    for job in searches({"limits"}, 150):
        draft, best = job.lists, -1
        found = bound(job.draft, job.desk, np.array(job.row), turn=0, total=0, floor=-1)
        for size in range(min(draft.turns, draft.wanted) + 1):
            for items in combinations(range(draft.wanted), size):
                kinds = [draft.kinds[item] for item in items]
                due = sorted(job.desk.due[item] for item in items)
                quotas = enumerate(zip(draft.least, draft.most, strict=True))
                if all(low <= kinds.count(kind) <= high for kind, (low, high) in quotas) and all(
                    count <= deadline for count, deadline in enumerate(due, 1)
                ):
                    best = max(best, sum(draft.weights[item] for item in items))
        assert found == best


@pytest.mark.parametrize("rounds", [0, 10, 150])
@pytest.mark.parametrize("features", [set(), {"passes"}, {"passes", "history"}])
def test_price_bound(features, rounds):
    tight = 0
    for job in searches(features, 50):
        draft = job.lists
        if not draft.movers or not draft.wanted:
            continue
        haggler = Haggler(draft, job.row, job.engine, draft.weights[: draft.turns])
        root, states = haggler.haggle(rounds, lambda: None), reachable(draft, job.row)
        tariffs = [tariff_after(haggler, turn) for turn in range(len(draft.movers) + 1)]
        for turn, row, total, best in states:
            sums = np.zeros(1, np.int64)
            job.engine.charge(job.draft, np.array([row], np.int32), tariffs[turn], sums, 0, 1)
            assert total + haggler.unscaled(sums)[0] >= best
        assert root == haggler.unscaled(sums)[0]
        tight += root == best
    assert tight


@pytest.mark.parametrize("top", [0, 2**45])
@pytest.mark.parametrize("seed", range(4))
def test_prices_do_not_change_the_optimum(seed, top, monkeypatch):
    game, random = league(4 + seed, 14, 110, noise=0.4, seed=seed), Random(seed)
    worth = [points * (top + 1) + random.randint(0, top) for points in range(110, 0, -1)]
    plain, priced = (Effort(Question(game, 2, worth)) for _ in range(2))
    search.run(plain, engines.compiled(Budget()))
    monkeypatch.setattr(sweeps, "_by_prices", lambda job, size: size and job.haggler)
    job = sweeps.Search(priced, engines.compiled(Budget()))
    search._haggle(job, search._haggler(job), 300)
    assert job.haggler
    priced.demand(plain.floor)
    list(sweeps.sweep(job, None, memory=1e8))
    assert priced.proved and priced.bundle and priced.floor == plain.floor
