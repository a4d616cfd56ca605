"""The gallery's point estimates, against the paper's own eq. 20 to 26 and 33 to 35 typed out."""

from math import sqrt

import pytest

from reldoc.papers.ledger import Paper, Verdict, rows, tally
from reldoc.papers.nonaka.moments import ENTRIES


def by_hand(area, name, decimals):
    weak, strong = (150 - 25 * sqrt(36 - 105 / 17 * area / f) for f in (138, 282))
    mean, sd = round((weak + strong) / 2, decimals), round((weak - strong) / 2, decimals)
    function = {
        "x": lambda f, x: x,
        "M_ud": lambda f, x: (68 * f * x * (50 - 0.4 * x) + 140000 * area) / 1e5,
        "N_ud": lambda f, x: (3500 * area - 68 * f * x) / 1e3,
    }[name]
    corners = [
        ((1 - 0.75 * i * j) / 4, function(210 + 72 * i, mean + sd * j))
        for i in (1, -1)
        for j in (1, -1)
    ]
    first, second = (sum(weight * y**k for weight, y in corners) for k in (1, 2))
    return {"mean": first, "sd": sqrt(second - first**2)}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.quantity)
def test_each_value_follows_from_the_printed_equations(entry):
    moment, _, name, _, _, _, area, *_ = entry.quantity.split()
    assert entry.compute() == pytest.approx(by_hand(float(area), name, 15)[moment], rel=1e-10)
    if name != "x":
        assert entry.as_in_paper() == pytest.approx(by_hand(float(area), name, 1)[moment], 1e-10)


def test_every_verdict_holds():
    ledger = rows(Paper("gallery", "", ENTRIES))
    assert [row.quantity for row in ledger if not row.holds] == []
    assert tally(ledger)["gallery"] == dict.fromkeys(set(Verdict) - {Verdict.UNCHECKABLE}, 4)
