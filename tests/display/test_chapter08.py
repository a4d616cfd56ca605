import math

import pytest
import sympy as sp
from scipy import stats

from reldoc.display.exercises import check
from reldoc.display.exercises.chapter08 import EXERCISES

Z = math.sqrt(2 * math.log(1e8))
SCALE = 0.5 * math.sqrt(6) / math.pi
BY_HAND = {
    "8.1": sp.Symbol("omega") * sp.sqrt(sp.Rational(500, 101)),
    "8.2": 1 + 0.5 * math.sqrt(2 * math.log(2e8)),
    "8.3": (3 + 0.5 * math.sqrt(3) * Z) / 12,
    "8.4": 4 * 7 / (20 * 365),
    "8.5": stats.gumbel_r.isf(stats.norm.sf(Z), 1 - 0.57722 * SCALE, SCALE),
}


@pytest.mark.parametrize("number", EXERCISES)
def test_the_answer_is_accepted_and_each_mistake_diagnosed(number):
    assert check(number, BY_HAND[number])
    for mistake, advice in EXERCISES[number]().mistakes:
        assert advice in check(number, mistake).message
