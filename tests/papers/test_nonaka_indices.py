import math

import pytest

from reldoc.papers.ledger import Paper, rows
from reldoc.papers.nonaka.indices import ENTRIES

UNROUNDED = [
    (73.836, 4.942, 17.5),
    (103.481, 10.252, 25),
    (36.242, 2.449, 17.5),
    (50.795, 4.984, 25),
]


def test_every_verdict_holds():
    ledger = rows(Paper("Nonaka", "", ENTRIES))
    assert [row.place for row in ledger] == ["Table 1"] * 4 + ["Table 2"] * 8 + ["Section 6"] * 2
    assert [row.quantity for row in ledger if not row.holds] == []


def test_the_printed_moments_give_both_tables_to_one_more_digit():
    assert [entry.as_in_paper() for entry in ENTRIES[:12]] == pytest.approx(
        [10.609, 7.291, 6.723, 4.712, 1.344, 1.650, 1.233, 1.509, 1.132, 1.093, 1.249, 1.185],
        abs=5e-4,
    )


def test_the_other_route_starts_from_the_unrounded_moments():
    expected = [(mean - load) / math.hypot(sd, load / 10) for mean, sd, load in UNROUNDED]
    assert [entry.compute() for entry in ENTRIES[:4]] == pytest.approx(expected, rel=2e-4)
