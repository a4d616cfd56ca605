"""The root inside a bracket, by Chandrupatla's method: as safe as bisection, and faster.

`mpmath.findroot` has no bracketing method that is both, and tests the residual against an absolute
tolerance, which depends on the units.
"""

from collections.abc import Callable

from mpmath import mp, mpf


def bracketed_root(f: Callable[[mpf], mpf], a: mpf, b: mpf, floor: mpf | int = 0) -> mpf:
    """Return where `f` changes sign between `a` and `b`, to the working precision.

    The root is located to a few units in the last place of the larger of itself and `floor`.

    >>> print(mp.nstr(bracketed_root(lambda x: x * x - 2, mpf(0), mpf(2)), 12))
    1.41421356237
    """
    fa, fb = f(a), f(b)
    if not fa or not fb:
        return b if fa else a
    if (fa > 0) == (fb > 0):
        raise ValueError("the bracket holds no change of sign")
    eps, fraction = 4 * mp.eps, mpf(0.5)
    for _ in range(4 * mp.prec + 200):
        x = a + fraction * (b - a)
        fx = f(x)
        if (fx > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = x, fx
        best = a if abs(fa) < abs(fb) else b
        if not fx or a == b or (least := eps * max(abs(best), floor) / abs(b - a)) > 0.5:
            break
        place, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
        fraction = mpf(0.5)
        if rise**2 < place and (1 - rise) ** 2 < 1 - place:
            fraction = fa / (fb - fa) * fc / (fb - fc)
            fraction += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        fraction = min(1 - least, max(least, fraction))
    return best
