"""The corpus's cases, whose answers come from independent solvers."""

import csv

import pytest

from seqalloc import best_response, load


@pytest.mark.parametrize("tier", ["everyday", "large", "seats", "limits"])
def test_tier(corpus, tier):
    with open(corpus / "cases" / "expected.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["tier"] == tier]
    assert rows
    for row in rows:
        best = best_response(load(corpus / "cases" / row["file"]), row["agent"])
        assert (best.utility, best.optimal) == (int(row["optimum"]), True), row["file"]
        if row["truthful"]:
            assert best.truthful_utility == int(row["truthful"]), row["file"]
