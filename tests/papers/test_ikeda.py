from collections import Counter
from dataclasses import replace

from reldoc.papers import ikeda, ledger


def test_every_verdict_holds():
    assert [row for row in ledger.rows(ikeda.PAPER) if not row.holds] == []


def test_every_row_of_every_table_is_in_the_ledger():
    places = Counter(entry.place for entry in ikeda.PAPER.entries)
    assert [places[f"Table {n}"] for n in range(1, 8)] == [9, 8, 8, 4, 4, 5, 5]


def test_the_example_gives_both_factors():
    (row,) = (row for row in ledger.rows(ikeda.PAPER) if row.printed == "2.25")
    assert (row.recomputed, row.with_paper_rounding) == ("2.2999", "2.2710")


def test_rounding_does_not_excuse_a_misprint():
    sample = replace(ikeda.SAMPLES[1, "SS 41, reinforcing bars"], printed_cov="0.094")
    assert not ledger.recompute(ikeda.PAPER, ikeda._coefficient(sample)).holds
