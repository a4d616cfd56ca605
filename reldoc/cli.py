"""The `reldoc` command: arguments in, text out."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import reldoc
from reldoc.errors import InputError, NoAnswerError
from reldoc.methods.solve import METHODS
from reldoc.model.problem import located

BAD_INPUT, NO_ANSWER, INTERRUPTED = 2, 3, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}; see {self.prog} --help")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="reldoc",
        description="Failure probabilities that say how far they can be trusted.",
        epilog="Exit status: 0 an answer, 2 bad input, 3 no trustworthy answer.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Any, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(
            run.__name__[1:], help=summary, description=summary, allow_abbrev=False
        )
        added.set_defaults(run=run)
        return added

    solve = command(_solve, "compute the failure probability of a problem file")
    solve.add_argument("--method", default="auto", metavar="M", help=f"one of {', '.join(METHODS)}")
    solve.add_argument("--digits", type=int, metavar="N", help="significant digits (default 12)")
    solve.add_argument("--samples", type=_count, metavar="N", help="samples to draw, such as 1e6")
    solve.add_argument(
        "--target-cov", metavar="C", help="standard error over pf to stop at (default 0.005)"
    )
    design = command(_design, "find the value of a constant that reaches a target")
    design.add_argument("--vary", required=True, metavar="NAME", help="the constant to change")
    target = design.add_mutually_exclusive_group(required=True)
    target.add_argument("--beta", metavar="B", help="the reliability index to reach")
    target.add_argument("--pf", metavar="P", help="the failure probability to reach")
    for each in (solve, design):
        each.add_argument("file", metavar="FILE")
        each.add_argument(
            "--set", action="append", default=[], metavar="NAME=VALUE", help="change a constant"
        )
        each.add_argument(
            "--seed", type=int, default=0, metavar="N", help="of the random numbers (default 0)"
        )
        each.add_argument(
            "--undefined",
            metavar="failure",
            help="count a limit state with no real value as failed",
        )
    papers = command(_papers, "recompute every number that the papers print")
    for each in (solve, design, papers):
        each.add_argument("--json", action="store_true", help="print JSON instead of text")
    return parser


def _count(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _load(args: argparse.Namespace) -> reldoc.Problem:
    problem = reldoc.load(args.file)
    if args.undefined is not None:
        problem = problem.with_undefined(args.undefined)
    with located(f"{args.file}: --set"):
        if not all("=" in setting for setting in args.set):
            raise InputError("write NAME=VALUE, such as L=6")
        return problem.replace(**dict(s.split("=", 1) for s in args.set)) if args.set else problem


def _show(result: Any, as_json: bool) -> None:
    print(json.dumps(result.as_dict(), indent=2) if as_json else result)


def _solve(args: argparse.Namespace) -> int:
    options = {name: getattr(args, name) for name in ("digits", "samples", "target_cov", "seed")}
    _show(reldoc.solve(_load(args), args.method, **options), args.json)
    return 0


def _design(args: argparse.Namespace) -> int:
    _show(
        reldoc.design(_load(args), args.vary, beta=args.beta, pf=args.pf, seed=args.seed), args.json
    )
    return 0


def _papers(args: argparse.Namespace) -> int:
    from reldoc.display.ledger import ledger_records, ledger_text
    from reldoc.papers.ledger import rows

    ledger = rows()
    print(json.dumps(ledger_records(ledger), indent=2) if args.json else ledger_text(ledger))
    return 0 if all(row.holds for row in ledger) else NO_ANSWER


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        args = _parser().parse_args(argv)
        status = args.run(args)
        sys.stdout.flush()
    except InputError as error:
        print(" ".join(str(error).splitlines()), file=sys.stderr)
        return BAD_INPUT
    except NoAnswerError as error:
        print(f"no trustworthy answer: {error}", file=sys.stderr)
        return NO_ANSWER
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return int(status)
