"""Active learning: a Gaussian process stands in for each limit state, and says where to run it.

Each round samples the processes, and runs the limit states where a doubtful sign matters most.
The rounds do not depend on an executor, so one seed gives one path.
"""

import math
from dataclasses import replace

import numpy as np

from reldoc.errors import NoAnswerError
from reldoc.methods.result import Result
from reldoc.methods.sampling.run import Options, digits_for
from reldoc.methods.surrogate import choosing
from reldoc.methods.surrogate.learning import learn
from reldoc.methods.surrogate.process import Process
from reldoc.methods.surrogate.stand_in import StandIn, Survey
from reldoc.model.allowance import allowance
from reldoc.model.space import Space
from reldoc.text.decimals import Rounded, significant

_TARGET = 0.01
"""The surrogate's own relative error at which learning stops, unless `target_cov` is given."""
_USUAL_CEILING, _CEILING = 300, 600
"""The most runs of one limit state, without `max_calls` and with it. A fit's time grows as n³."""
_MOST_VARIABLES = 50
_POOR = 0.15
"""Beyond this error the interval leans on the kernel more than on the runs."""
_USELESS = math.log(3)
"""There is no answer if pf may be off by more than this, on a log scale."""
_LAST_SURVEY = 12_000
_STREAM = 7


def surrogate(space: Space, options: Options) -> Result:
    """Return pf from a surrogate, with an error that covers its uncertainty and the sampling's.

    Raises:
        NoAnswerError: if the calls are too few, or leave pf unknown within a factor of 3.
    """
    allowed, rng = allowance(), options.generator(_STREAM)
    surfaces = space.deciding
    ceiling = len(surfaces) * (_USUAL_CEILING if allowed.most is None else _CEILING)
    budget = int(min(allowed.left, ceiling))
    _require_enough(space, len(surfaces), budget)
    design = choosing.first_design(space.size, budget / len(surfaces), rng)
    stand_in = StandIn(space, [Process(surface, design) for surface in surfaces])
    if all(len(np.unique(process.values)) == 1 for process in stand_in.processes):
        raise NoAnswerError(
            f"the limit state had one value in all of {stand_in.runs} calls, so a surrogate has "
            "nothing to learn from; use auto without max_calls"
        )
    target = options.target_cov or _TARGET
    settled, tested, refuted = learn(stand_in, budget, target, rng, options)
    survey = stand_in.survey(rng, _LAST_SURVEY)
    result = _answer(stand_in, survey, options)
    steps, warnings = list(result.steps), list(result.warnings)
    if not settled and survey.error > target:
        if budget < ceiling:
            allowed.exhausted = True
        else:
            advice = "give max_calls, or use" if allowed.most is None else "use"
            warnings.append(f"the surrogate stopped at {budget:,} calls; {advice} importance")
    if lost := _lost(stand_in):
        if space.undefined_fails:
            steps.append(f"{lost}.")
        else:
            warnings.append(lost)
    if survey.error > _POOR:
        warnings.append(
            "the surrogate is still rough; if the limit state jumps, the interval may miss pf"
        )
    if refuted:
        warnings.append(
            f"the surrogate failed its test at {tested} new points, so even this error may be too "
            "small; allow more calls, or use importance"
        )
    elif tested:
        steps.append(f"Tested its forecasts at {tested} new points, which did not refute them.")
    warnings.append(
        f"this answer is unconfirmed by sampling: a failure region that gave no sign of itself "
        f"in {stand_in.runs:,} calls is in neither pf nor its error"
    )
    return replace(result, steps=tuple(steps), warnings=warnings)


def _require_enough(space: Space, surfaces: int, budget: int) -> None:
    if not 1 <= space.size <= _MOST_VARIABLES:
        raise NoAnswerError(
            f"a surrogate serves 1 to {_MOST_VARIABLES} random variables, and there are "
            f"{space.size}; use form or importance"
        )
    if budget < (least := surfaces * (2 * space.size + 12)):
        raise NoAnswerError(
            f"max_calls leaves {budget} calls, and a surrogate of this problem needs at least "
            f"{least}; allow more, or try form with check=False"
        )


def _lost(stand_in: StandIn) -> str:
    """Say how many calls gave no value, if any did."""
    count = sum(int(np.isnan(process.values).sum()) for process in stand_in.processes)
    taken = 'safe; to count them, set undefined = "failure"'
    taken = "failures" if stand_in.space.undefined_fails else taken
    return f"{count} of the calls gave no value, and were taken as {taken}" if count else ""


def _answer(stand_in: StandIn, survey: Survey, options: Options) -> Result:
    runs = stand_in.runs
    failed = np.concatenate([process.fails(process.values) for process in stand_in.processes])
    if failed.all() or not failed.any():
        raise NoAnswerError(
            f"{'all' if failed.all() else 'none'} of the surrogate's {runs:,} calls failed, so it "
            "has not found the failure surface; use importance"
        )
    below, above = survey.spread
    if max(below, above) > _USELESS:
        raise NoAnswerError(
            f"after {runs:,} calls the surrogate does not know pf within a factor of 3; allow "
            "more with max_calls, or use form or importance"
            + (f". {lost}" if (lost := _lost(stand_in)) else "")
        )
    result = stand_in.sampled(survey, options)
    sampling = result.error or 0.0
    error = math.hypot(survey.error, sampling)
    digits = digits_for(error)
    low = result.pf / math.exp(math.hypot(below, 2 * sampling))
    high = min(result.pf * math.exp(math.hypot(above, 2 * sampling)), 1)
    steps = (
        f"Fitted a Gaussian process to {runs:,} calls, made where its sign was most in doubt.",
        f"Its own uncertainty is {significant(100 * survey.error, 2)} % of pf, and sampling it "
        f"adds {significant(100 * sampling, 2)} %.",
    )
    return replace(
        result,
        pf=Rounded(result.pf, digits),
        error=error,
        interval=(Rounded(low, digits), Rounded(high, digits)),
        steps=steps,
        history=(),
    )
