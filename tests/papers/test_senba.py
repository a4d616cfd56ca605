import pytest

from reldoc.methods.loads import bar_design_loads
from reldoc.papers import ledger, senba


def test_every_verdict_holds():
    rows = ledger.rows(senba.PAPER)
    assert [row for row in rows if not row.holds] == []
    assert sum(row.place == "Table 1" for row in rows) == 18


@pytest.mark.parametrize(
    ("rule", "expected"), [("equal", (4.0914, 6.3719)), ("least-cost", (4.1070, 6.3533))]
)
def test_design_loads_of_the_bar(rule, expected):
    bar = bar_design_loads(senba.LOAD, senba.LOAD, risk=senba.RISK, life=senba.LIFE, rule=rule)
    assert (bar.first, bar.both) == pytest.approx(expected, abs=5e-5)
