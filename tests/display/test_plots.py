import io
import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from scipy import stats

from reldoc import Gamma, Gumbel, InputError, Lognormal, Normal, Problem, Uniform, solve
from reldoc.display import lettering
from reldoc.display.plots import plot_alpha, plot_convergence, plot_densities, plot_limit_state

pytestmark = pytest.mark.filterwarnings("error")

UNIT = Normal(mean=0, sd=1)
PAIR = Problem("R - S", {"R": Normal(mean=10, sd=3), "S": Normal(mean=2, sd=4)})
RP89 = Problem("min(8 - x^2 - y, 6 - x/5 - y)", {"x": UNIT, "y": UNIT})
ROOT = Problem("3*sqrt(R) - S", {"R": Normal(mean=4, sd=2), "S": Gumbel(mean=2, sd=1, lower=0)})
KINDS = {
    "undefined": ROOT,
    "series": Problem({"a": "3 - x", "b": "3 - y - z"}, dict.fromkeys("xyz", UNIT)),
    "function": Problem(lambda x, y: 2 - math.sqrt(x + 2) * y, {"x": UNIT, "y": UNIT}),
    "one variable": Problem("4 - x", {"x": Gamma(mean=0.5, sd=0.9)}),
    "corner": Problem("max(0.5 - x, 0.5 - y)", dict.fromkeys("xy", Uniform(lower=0, upper=1))),
    "correlated": Problem(
        "R - S*T",
        {name: Lognormal(mean=mean, cov=0.3) for name, mean in zip("RST", (3, 1, 1), strict=True)},
        correlation={("R", "S"): 0.5},
    ),
}


def bare():
    return Figure().add_subplot()


def rendered(ax):
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    return ax


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def covers(region, *point):
    return any(path.contains_point(point) for path in region.get_paths())


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_problem_is_drawn_on_the_axes_given(kind):
    problem = KINDS[kind]
    result = solve(problem, "importance", samples=1000)
    axes = Figure().subplots(4)
    assert plot_densities(problem, ax=axes[0]) is axes[0]
    assert plot_limit_state(problem, result, ax=axes[1]) is axes[1]
    assert plot_alpha(result, ax=axes[2]) is axes[2]
    assert rendered(plot_convergence(result, ax=axes[3])) is axes[3]
    assert all(ax.has_data() for ax in axes) and "failure" in legend_of(axes[1])


def test_the_two_sides_have_their_true_densities():
    variables = {"f": Normal(mean=5, sd=1), "D": UNIT, "L": Normal(mean=3, sd=1)}
    ax = plot_densities(Problem("W*f - (D + L + 1)", variables, {"W": 2}), ax=bare())
    (x, resistance), (y, load) = (line.get_data() for line in ax.lines)
    assert resistance == pytest.approx(stats.norm.pdf(x, 10, 2))
    assert load == pytest.approx(stats.norm.pdf(y, 4, math.sqrt(2)), abs=0.005)
    assert legend_of(ax)[:2] == ["resistance, from f", "load effect, from D, L (sampled)"]


def test_sides_that_share_a_variable_give_the_density_of_the_limit_state():
    ax = plot_densities(Problem("x*y - x + 1", {"x": UNIT, "y": UNIT}), ax=bare())
    assert legend_of(ax) == ["limit state (sampled)", "failure"]


def test_a_density_leaves_out_the_undefined_share_and_says_so():
    ax = plot_densities(ROOT, ax=bare())
    x, density = ax.lines[0].get_data()
    assert density.sum() * (x[1] - x[0]) == pytest.approx(stats.norm.cdf(2), abs=0.002)
    assert "no value in 2.3 %" in legend_of(ax)[0]


def test_named_variables_have_their_own_densities():
    x, density = plot_densities(PAIR, "S", ax=bare()).lines[0].get_data()
    assert density == pytest.approx(stats.norm.pdf(x, 2, 4))


def test_the_failure_region_and_every_design_point_are_in_place():
    ax = plot_limit_state(RP89, ax=bare())
    assert covers(ax.collections[0], 3.5, 0) and not covers(ax.collections[0], 0, 3.5)
    points = np.vstack([line.get_xydata() for line in ax.lines])
    near = math.sqrt(7.5)
    expected = [[near, 0.5], [-near, 0.5], [15 / 13, 75 / 13]]
    assert points == pytest.approx(np.array(expected), abs=1e-4)


def test_the_undefined_region_is_hatched_and_not_shaded():
    failure, _, undefined, _ = plot_limit_state(ROOT, ax=bare()).collections
    assert covers(undefined, -1, 3) and not covers(undefined, 1, 3) and not covers(failure, -1, 3)


def test_a_slice_goes_through_the_design_point_in_the_most_important_variables():
    problem = Problem("9 - x - 2*y - 2*z", dict.fromkeys("xyz", UNIT))
    ax = plot_limit_state(problem, ax=bare())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("y", "z") and "slice: x held" in ax.get_title()
    assert covers(ax.collections[0], 2.05, 2.05) and not covers(ax.collections[0], 1.95, 1.95)


def test_contours_follow_the_correlation():
    problem = Problem("4 - x - y", {"x": UNIT, "y": UNIT}, correlation={("x", "y"): 0.6})
    rings = plot_limit_state(problem, ax=bare()).collections[-1]
    x, y = rings.get_paths()[1].vertices.T
    assert np.sqrt((x**2 - 1.2 * x * y + y**2) / 0.64) == pytest.approx(rings.levels[1], abs=0.01)


def test_a_structure_that_cannot_fail_is_still_drawn():
    ax = plot_limit_state(Problem("1 + x^2 + y^2", {"x": UNIT, "y": UNIT}), ax=bare())
    assert "no failure seen in this view" in legend_of(ax)


def test_alpha_is_sorted_and_signed():
    ax = plot_alpha(solve(PAIR, "form"), ax=bare())
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([-0.8, 0.6])
    assert [text.get_text() for text in ax.get_yticklabels()] == ["S", "R"]


def test_convergence_ends_at_the_result_and_its_interval():
    result = solve(PAIR, "monte-carlo", samples=20_000)
    line, end = plot_convergence(result, ax=bare()).lines
    assert tuple(line.get_xydata()[-1]) == (20_000, float(result.pf))
    assert list(end.get_ydata()) == [float(limit) for limit in result.interval]


@pytest.mark.parametrize("japanese", [False, True])
def test_a_users_words_are_plain_text(japanese, monkeypatch, caplog):
    if not japanese:
        others = [font for font in fontManager.ttflist if font.name not in lettering._CJK_FONTS]
        monkeypatch.setattr(fontManager, "ttflist", others)
    elif not any(font.name in lettering._CJK_FONTS for font in fontManager.ttflist):
        pytest.skip("no Japanese font is installed")
    words = r"$\frac$" + " 荷重" * japanese
    problem = Problem("3 - _a - b", {"_a": Normal(mean=0, sd=1, description=words), "b": UNIT})
    assert legend_of(rendered(plot_densities(problem, "_a", ax=bare()))) == [f"_a: {words}"]
    assert rendered(plot_limit_state(problem, ax=bare())).get_xlabel() == f"_a: {words}"
    rendered(plot_alpha(solve(problem, "form"), ax=bare()))
    assert "findfont" not in caplog.text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot_densities("R - S"), "give a Problem"),
        (lambda: plot_densities(PAIR, ["R", "T"]), '"T" is not in'),
        (lambda: plot_densities(PAIR, ax=Figure()), "not a Matplotlib Axes"),
        (lambda: plot_limit_state(PAIR, variables=["R", "R"]), "only once"),
        (lambda: plot_limit_state(KINDS["series"], variables=list("xyz")), "one or two"),
        (lambda: plot_limit_state(RP89, solve(PAIR, "form")), "another problem"),
        (lambda: plot_alpha(PAIR), "give a Result"),
        (lambda: plot_alpha(solve(PAIR, "monte-carlo", samples=100)), "no design point"),
        (lambda: plot_convergence(solve(PAIR, "form")), "draws no samples"),
        (
            lambda: plot_convergence(solve(Problem("9 - x", {"x": UNIT}), "mc", samples=100)),
            "no sample failed",
        ),
    ],
)
def test_what_cannot_be_plotted_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()
