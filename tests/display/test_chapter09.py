import sympy as sp

from reldoc.display.exercises import check


def test_other_forms_of_the_answers_are_accepted():
    rho, j = sp.symbols("rho j")
    assert check("9.2", sp.Rational(3, 4) - sp.asin(rho) / (2 * sp.pi))
    assert check("9.3", j * (3 - j) / 2)
