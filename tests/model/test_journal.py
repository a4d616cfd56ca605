"""A journal spares every call that it holds, and serves no other problem."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from reldoc import InputError, Normal, Problem, solve

PAIR = {"R": Normal(mean=4, sd=1), "S": Normal(mean=2, sd=1)}


class Solver:
    def __init__(self):
        self.seen, self.stop_at = [], []

    def __call__(self, R, S):
        if len(self.seen) in self.stop_at:
            raise OSError("the licence server is down")
        self.seen.append((R, S))
        return R - S


def run(function, path, variables=PAIR, **options):
    return solve(
        Problem(function, variables), "monte-carlo", max_calls=200, journal=path, **options
    )


def test_a_resumed_run_repeats_no_call_and_gives_the_same_answer(tmp_path):
    solver, path = Solver(), tmp_path / "calls.jsonl"
    solver.stop_at.append(70)
    with pytest.raises(OSError, match=r"server is down \(in .* at R = \d"):
        run(solver, path)
    path.write_bytes(path.read_bytes()[:-9])
    solver.stop_at.clear()
    resumed = run(solver, path)
    assert (resumed.calls, len(solver.seen), len(set(solver.seen))) == (131, 201, 200)
    assert resumed.pf == run(Solver(), None).pf
    assert run(solver, path).calls == 0 and len(solver.seen) == 201


def test_workers_record_each_call(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        shared = run(Solver(), tmp_path / "j", executor=pool)
    again = run(Solver(), tmp_path / "j")
    assert (shared.calls, again.calls, again.pf) == (200, 0, shared.pf)


def limited(limit):
    return lambda R, S: limit + R - S


def margin(R, S, k=1.0):
    return R - k * S


@pytest.mark.parametrize(
    ("first", "second", "what"),
    [
        ({"function": lambda R, S: R - S}, {"function": lambda R, S: R - 2 * S}, "code"),
        ({"function": limited(1)}, {"function": limited(2)}, "code"),
        ({"function": partial(margin, k=1.0)}, {"function": partial(margin, k=1.1)}, "code"),
        ({}, {"variables": PAIR | {"S": Normal(mean=2, sd=2)}}, "variables"),
    ],
)
def test_another_problem_is_refused_and_the_file_kept(tmp_path, first, second, what):
    run(path=tmp_path / "j", **{"function": margin} | first)
    kept = (tmp_path / "j").read_bytes()
    with pytest.raises(InputError, match=f"another problem, with other {what}"):
        run(path=tmp_path / "j", **{"function": margin} | second)
    assert (tmp_path / "j").read_bytes() == kept


def test_a_changed_global_is_seen_and_a_global_count_is_not(tmp_path):
    names = {"clearance": 2, "count": 0}
    exec("def gap(S):\n return clearance - S", names)
    exec("def g(R, S):\n global count\n count += 1\n return R + gap(S)", names)
    assert [run(names["g"], tmp_path / "j").calls for _ in range(2)] == [200, 0]
    names["clearance"] = 1
    with pytest.raises(InputError, match="other code"):
        run(names["g"], tmp_path / "j")


def test_a_changed_table_of_settings_is_warned_of_and_a_list_of_calls_is_not(tmp_path):
    settings, seen = {"factors": [1.0, 1.0]}, []

    def factored(R, S):
        seen.append(R)
        return R - math.prod(settings["factors"]) * S

    def doubts():
        return [each for each in run(factored, tmp_path / "j").warnings if "journal" in each]

    assert doubts() == doubts() == [] and len(seen) == 200
    settings["factors"][1] = 1.5
    assert len(doubts()) == 1


@pytest.mark.parametrize("content", [b"notes", b'{"a": 1}\n', b"\xff\xfe\x00", b"[1]\n"])
def test_no_other_file_is_taken_for_a_journal(tmp_path, content):
    (tmp_path / "j").write_bytes(content)
    with pytest.raises(InputError, match="not a journal"):
        run(margin, tmp_path / "j")
    assert (tmp_path / "j").read_bytes() == content


def test_a_journal_that_an_editor_saved_as_utf_16_is_refused(tmp_path):
    run(margin, path := tmp_path / "j")
    path.write_bytes(path.read_text(encoding="utf-8").encode("utf-16"))
    with pytest.raises(InputError, match="save it as UTF-8"):
        run(margin, path)


def test_format_1_opens_and_may_leave_out_the_code(tmp_path):
    head = {"journal": 1, "arguments": {"g": ["x"]}, "variables": {"x": "Normal(mean=0, sd=1)"}}
    calls = [{"mode": "g", "at": {"x": x}, "g": 3 - x} for x in (-1.0, 1.0)]
    (tmp_path / "j").write_text("".join(json.dumps(line) + "\r\n" for line in [head, *calls]))
    problem = Problem(lambda x: 3 - x, {"x": Normal(mean=0, sd=1)})
    result = solve(problem, "pem", check=False, journal=tmp_path / "j")
    assert (result.beta, result.calls) == (3, 0)
