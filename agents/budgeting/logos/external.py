"""External constraints: the user's own Python modules, which add rows and may overwrite nominal values."""

import runpy
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from agents.budgeting.logos.components import Figures, Members
from agents.budgeting.logos.document import Element
from agents.budgeting.logos.parameters import INDICES, Key, Parameter, Sets
from agents.budgeting.problem import MAX_MAGNITUDE, Family, Rule
from events.errors import InputError, nearest


@frozen
class Module:
    name: str
    path: Path


def find_modules(root: Element, folder: Path | None) -> list[Module]:
    """The modules that a file names, in order. None is run yet. Without a `folder`, naming one is an error."""
    block = root.find("ExternalConstraints")
    if block is None or not block.children:
        return []
    if folder is None:
        raise block.error("these are Python code, which only 'heatlog budget' and `load_budget` run. Use one of them.")
    block.allow_only(("constraint",))
    setting = root.require("Settings").find("workingDir")
    working = folder / (setting.value if setting else "")
    modules: dict[str, Module] = {}
    for element in block.children:
        name = element.attributes.get("name", "").strip()
        if not name or name in modules:
            raise element.error('each constraint needs a name of its own, as in <constraint name="con_I">.')
        file = element.value.removesuffix(".py") + ".py"
        path = next((base / file for base in (working, folder) if (base / file).is_file()), None)
        if path is None:
            raise element.error(f"there is no file {working / file}. Correct the name or <workingDir>.")
        modules[name] = Module(name, path)
    return list(modules.values())


def run_modules(
    modules: list[Module], sets: Sets, nominal: Mapping[str, Parameter], family: Family, notify: Callable[[str], None]
) -> tuple[dict[str, Parameter], list[Rule]]:
    """The parameters after each module's `initialize`, and each module's rule."""
    parameters, rules = dict(nominal), []
    for module in modules:
        notify(f"running the Python code in {module.path} for the constraint '{module.name}'.")
        with _blamed(module):
            names = runpy.run_path(str(module.path))
            if not callable(names.get("constraint")):
                raise InputError("it must define constraint(var, sets, params).")
            for tag, changes in ((names["initialize"]() if "initialize" in names else None) or {}).items():
                if tag not in parameters:
                    raise InputError(f"initialize() names no parameter in '{tag}'. {nearest(str(tag), parameters)}")
                parameters[tag] = _changed(tag, parameters[tag], changes, sets, family)
        data = partial(_as_logos, sets, nominal, family, cache(partial(_notify_of, module, notify)))
        rules.append(Rule(module.name, partial(_rows, module, names["constraint"], data)))
    return parameters, rules


def _notify_of(module: Module, notify: Callable[[str], None], notice: str) -> None:
    notify(f"{module.path}: {notice}")


@contextmanager
def _blamed(module: Module) -> Iterator[None]:
    """Turn whatever the user's code raises into one message with its line."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{module.path}: {error}") from error
    except (Exception, SystemExit) as error:
        lines = [at.lineno for at in traceback.extract_tb(error.__traceback__) if at.filename == str(module.path)]
        line = error.lineno if isinstance(error, SyntaxError) else next(reversed(lines), None)
        place = f"{module.path}:{line}" if line else module.path
        reason = " ".join(str(error).split())[:300].rstrip(".")
        raise InputError(f"{place}: {type(error).__name__}: {reason}. Mend the constraint '{module.name}'.") from error


def _plain(key: Key) -> str | Key:
    return key[0] if len(key) == 1 else key


def _padded_keys(tag: str, parameter: Parameter, sets: Sets, family: Family) -> list[Key]:
    return parameter.keys(sets, sum(INDICES[family][tag], ()))


def _as_logos(
    sets: Sets, parameters: Mapping[str, Parameter], family: Family, notify: Callable[[str], None]
) -> tuple[dict[str, Members], dict[str, Figures]]:
    """The `sets` and `params` that `constraint` is given: new ones at each call, which may change them."""
    padded: dict[str, Any] = {"time_periods": [("None",)], "resources": [("None",)], **sets}
    values = {
        tag: dict(zip(map(_plain, _padded_keys(tag, parameter, sets, family)), parameter.values, strict=True))
        for tag, parameter in parameters.items()
    }
    members = {tag: Members(map(_plain, keys), notify) for tag, keys in padded.items()}
    return members, {tag: Figures(figures) for tag, figures in values.items()}


def _changed(tag: str, parameter: Parameter, changes: Mapping[Any, Any], sets: Sets, family: Family) -> Parameter:
    spellings = (parameter.keys(sets), _padded_keys(tag, parameter, sets, family))
    positions = {_plain(key): position for keys in spellings for position, key in enumerate(keys)}
    values = list(parameter.values)
    for key, value in changes.items():
        if key not in positions:
            raise InputError(f"initialize(): {tag} has no index {key!r}. Write one like {next(iter(positions))!r}.")
        if not abs(float(value)) <= MAX_MAGNITUDE:
            raise InputError(f"initialize(): {tag}[{key!r}] is {value}. Give a finite number.")
        values[positions[key]] = float(value)
    return evolve(parameter, values=tuple(values))


def _rows(module: Module, constraint: Callable[..., Any], data: Callable[[], tuple[Any, Any]], block: Any) -> list[Any]:
    """One module's relations over one portfolio's variables."""
    with _blamed(module):
        returned = constraint(block.x, *data())
        if not isinstance(returned, tuple | list) or not returned or not callable(returned[0]):
            raise InputError("constraint() must return (rule,) or (rule, set, ...).")
        rule, *axes = returned
        members = ([each if isinstance(each, tuple) else (each,) for each in _ordered(axis)] for axis in axes)
        relations = (rule(block, *sum(parts, ())) for parts in product(*members))
        return [row for relation in relations for row in _checked(relation, block)]


def _ordered(axis: Any) -> Any:
    return sorted(axis, key=str) if isinstance(axis, set | frozenset) else axis


def _checked(relation: Any, block: Any) -> list[Any]:
    """The relation as a row, or as none if it always holds. Raises unless it is linear and finite."""
    import pyomo.core as pyo
    from pyomo.repn.standard_repn import generate_standard_repn

    if relation is pyo.Constraint.Skip or relation is pyo.Constraint.Feasible or relation is True:
        return []
    if relation is pyo.Constraint.Infeasible or relation is False:
        return [next(iter(block.x.values())) <= -1]
    if not isinstance(relation, tuple) and not hasattr(relation, "is_expression_type"):
        raise InputError(f"the rule returned {relation!r}. Return a relation, such as var[i] <= 1.")
    trial = pyo.ConcreteModel()
    trial.rows = pyo.ConstraintList()
    row = trial.rows.add(relation)
    terms = generate_standard_repn(row.body, quadratic=False)
    if not terms.is_linear():
        raise InputError(f"the rule returned {str(relation)[:80]}, which is not linear. Write it as a sum.")
    numbers = (terms.constant, *terms.linear_coefs, row.lb or 0, row.ub or 0)
    if not all(abs(number) <= MAX_MAGNITUDE for number in numbers):
        raise InputError("the rule holds a number that is not finite. Give finite numbers.")
    return [relation]
