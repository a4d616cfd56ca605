"""The exercises on point estimates, against answers worked out another way."""

from math import sqrt
from statistics import pstdev

import sympy as sp

from reldoc.display.exercises import check


def test_the_closed_form_answers():
    assert check("5.1", (2 - sqrt(2)) / 4)
    assert check("5.2", 2 * sp.Symbol("sigma") ** 4)
    assert check("5.3", -0.25)


def test_uncertain_steel_by_the_papers_own_equations():
    def moment(f, steel):
        x = 150 - 25 * sqrt(36 - 105 / 17 * 40 / f * steel / 3500)
        return (68 * f * x * (50 - 0.4 * x) + 40 * 40 * steel) / 1e5

    assert check("5.4", pstdev(moment(f, steel) for f in (138, 282) for steel in (3325, 3675)))
