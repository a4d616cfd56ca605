"""Working out constants and parameters, which may be defined by each other in any order."""

from collections.abc import Callable, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from reldoc.errors import InputError, located
from reldoc.model.distributions.base import Distribution
from reldoc.model.distributions.family import Family
from reldoc.model.formula.algebra import number, substitute
from reldoc.model.formula.parser import characterised
from reldoc.text.names import symbol


def in_order(needs: Mapping[str, Iterable[str]], place: Callable[[str], str]) -> list[str]:
    """Return the names of `needs`, each after those that it needs."""
    if not any(needs.values()):
        return list(needs)
    try:
        return [name for name in TopologicalSorter(needs).static_order() if name in needs]
    except CycleError as error:
        circle = list(reversed(error.args[1]))
        shown = " → ".join(circle if len(circle) < 12 else [*circle[:10], "…", circle[0]])
        raise InputError(
            f"{place(circle[0])}: the definition is circular ({shown}); give one a number"
        ) from None


def dependent_order(variables: Mapping[str, Distribution]) -> list[str]:
    """Return the variables whose parameters depend on others, each after those others."""
    return in_order({name: d.depends_on for name, d in variables.items() if d.depends_on}, str)


def resolve(
    constants: Mapping[sp.Symbol, sp.Expr],
    variables: Mapping[str, Distribution],
    characteristic: Iterable[sp.Symbol],
) -> tuple[dict[sp.Symbol, sp.Expr], dict[str, Distribution]]:
    """Return the exact value of everything that is not random, and the variables with those in.

    The first are the constants, the `characteristic` values, and the variables with no scatter.
    """
    values = {x: value for x, value in constants.items() if value.is_Rational}
    resolved, owners = dict(variables), {x.name: str(characterised(x.name)) for x in characteristic}
    needs = {
        x.name: sorted(map(str, v.free_symbols)) for x, v in constants.items() if x not in values
    }
    needs |= {name: [owner] for name, owner in owners.items()}
    needs |= {name: list(variable.depends_on) for name, variable in variables.items()}

    def place(name: str) -> str:
        name = owners.get(name, name)
        return f"{'variables' if name in variables else 'constants'}.{name}"

    for name in in_order(needs, place):
        with located(place(name)):
            if name in variables:
                resolved[name] = _with_values(variables[name], values)
                value = None if resolved[name].depends_on else resolved[name].fixed
            elif name in owners:
                value = _characteristic(resolved[owners[name]], name)
            else:
                value = _constant(constants[symbol(name)], values)
        if value is not None:
            values[symbol(name)] = value
    rest = sorted(values.keys() - constants.keys(), key=str)
    return {x: values[x] for x in (*constants, *rest)}, resolved


def _constant(formula: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    try:
        return number(formula, values)
    except RecursionError:
        raise InputError("it nests too deeply; give a decimal") from None


def _with_values(variable: Distribution, values: Mapping[sp.Symbol, sp.Expr]) -> Distribution:
    if not isinstance(variable, Family) or all(symbol(n) in values for n in variable.depends_on):
        return variable.with_constants(values)
    known = {}
    for key, formula in variable.parameters.items():
        with located(key):
            closed = formula.free_symbols <= values.keys()
            known[key] = (number if closed else substitute)(formula, values)
    return variable.with_parameters(known)


def _characteristic(variable: Distribution, name: str) -> sp.Expr:
    if variable.depends_on:
        raise InputError(f"it depends on {variable.depends_on[0]}, so {name} is no one number")
    if variable.characteristic is None:
        raise InputError(f"{name} is used, but nothing defines it; add a fractile or a bias")
    return variable.characteristic
