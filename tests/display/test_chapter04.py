import sympy as sp

from reldoc.display.exercises import check


def test_an_answer_in_plain_symbols_and_decimals_is_accepted():
    area, steel, width, concrete = sp.symbols("A_s f_yd b f_cd")
    assert check("4.1", area * steel / (0.68 * concrete * width))
