"""The text of a LOGOS input file as a `Problem`."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

from attrs import asdict

from agents.budgeting.logos.document import Element, parse_xml, split_names
from agents.budgeting.logos.external import find_modules, run_modules
from agents.budgeting.logos.parameters import BUDGETS, Parameter, Sets, read_parameters, read_sets
from agents.budgeting.logos.settings import Notify, Settings, read_settings
from agents.budgeting.logos.uncertainties import read_scenarios
from agents.budgeting.problem import MAX_COUNT, Family, Problem, Project, Rule
from agents.budgeting.risk import Expected
from events.errors import InputError, nearest

_BLOCKS = ("Sets", "Parameters", "Settings", "Uncertainties", "Economics", "ExternalConstraints", "TestInfo")


def parse_problem(text: str, source: str, notify: Notify, modules_from: Path | None = None) -> Problem:
    """Read a problem. `source` names the file in messages, and `notify` gets each notice once the file is sound.

    External constraints are run only if `modules_from` gives the file's folder.
    """
    notices: list[str] = []
    root = _model_data(parse_xml(text, source), notices.append)
    settings = read_settings(root.require("Settings"), notices.append)
    if not isinstance(settings.risk, Expected) and not root.find("Uncertainties"):
        kind = root.require("Settings").require("problem_type")
        raise kind.error(f"'{kind.value}' needs scenarios. Add <Uncertainties>, or choose a deterministic type.")
    sets, parameters = _read_tables(root, settings.family)
    projects = _projects(root.require("Settings"), sets, settings.family, notices.append)
    problem = _assemble(root, settings, projects, sets, parameters, [])
    modules = find_modules(root, modules_from)
    if problem.ranked and any(project.upper > 1 for project in projects):
        bounds = root.require("Settings").require("upperBounds")
        notices.append(bounds.say("as in LOGOS, the ranking keeps any two projects' counts within 1 of each other."))
    for notice in notices:
        notify(notice)
    if not modules:
        return problem
    parameters, rules = run_modules(modules, sets, parameters, settings.family, notify)
    return _assemble(root, settings, projects, sets, parameters, rules)


def _model_data(root: Element, notify: Notify) -> Element:
    """The element that holds the blocks. A block with a slip in its name is an error: it would change the answer."""
    if root.tag == "Simulation" and root.find("Models"):
        root = _logos_model(root.require("Models"), notify).require("ModelData")
        notify(root.say("this is a RAVEN file. Its nominal problem is solved once; nothing is sampled."))
    for child in root.children:
        if child.tag not in _BLOCKS:
            if get_close_matches(child.tag.casefold(), [block.casefold() for block in _BLOCKS[:-1]], cutoff=0.7):
                raise child.error(f"there is no such block. {nearest(child.tag, _BLOCKS)}")
            notify(child.say("unknown block, ignored."))
    return root


def _logos_model(models: Element, notify: Notify) -> Element:
    """A RAVEN file may hold other models beside the one that LOGOS solves."""
    external = [child for child in models.children if child.tag == "ExternalModel"]
    marked = [model for model in external if "CapitalInvestmentModel" in model.attributes.get("subType", "")]
    found = marked or [model for model in external if model.find("ModelData")] or external[:1]
    if len(found) > 1:
        raise found[1].error(f"it is a second budgeting model, after the one on line {found[0].line}. Keep one.")
    chosen = found[0] if found else models.require("ExternalModel")
    for model in models.children:
        if model is not chosen:
            notify(model.say("not the budgeting model, so it is ignored."))
    return chosen


def _read_tables(root: Element, family: Family) -> tuple[Sets, dict[str, Parameter]]:
    """The list "a b, c" holds two names to LOGOS, or three to one who mixes separators. The numbers decide."""
    block = root.require("Sets")
    errors = []
    for keep_spaces in (True, False):
        try:
            sets = read_sets(block, keep_spaces)
            return sets, read_parameters(root, sets, family)
        except InputError as error:
            errors.append(str(error))
    differ = " (In lists with commas, names were taken to include their spaces.)" if errors[0] != errors[1] else ""
    raise InputError(errors[0] + differ)


def _projects(block: Element, sets: Sets, family: Family, notify: Notify) -> list[Project]:
    names = [name for (name,) in sets["investments"]]
    mandatory = _mandatory(block.find("mandatory"), names)
    lower, upper = block.find("lowerBounds"), block.find("upperBounds")
    if family is Family.MULTIPLE_CHOICE:
        for element in filter(None, (lower, upper)):
            notify(element.say("ignored, because a multiple-choice project takes at most one option."))
        options: dict[str, list[str]] = {name: [] for name in names}
        for name, option in sets["options"]:
            options[name].append(option)
        if idle := [name for name in names if name in mandatory and "DoNothing" in options[name]]:
            which = f"'{idle[0]}'" + (f" and {len(idle) - 1} more" if idle[1:] else "")
            notify(block.require("mandatory").say(f"as in LOGOS, 'DoNothing' meets the mandate for {which}."))
        return [Project(name, tuple(options[name]), name in mandatory) for name in names]
    bounds = list(zip(names, _bounds(lower, len(names), 0), _bounds(upper, len(names), 1), strict=True))
    with (lower or upper or block).blamed():
        return [Project(name, (), name in mandatory, least, most) for name, least, most in bounds]


def _mandatory(element: Element | None, names: list[str]) -> set[str]:
    if element is None:
        return set()
    known = set(names)
    phrases = split_names(element.value + ",", keep_spaces=True)
    listed = [name for phrase in phrases for name in ([phrase] if phrase in known else phrase.split())]
    for name in listed:
        if name not in known:
            raise element.error(f"'{name}' is not an investment. {nearest(name, names)}", element.text.find(name))
    return set(listed)


def _bounds(element: Element | None, count: int, default: int) -> list[int]:
    if element is None:
        return [default] * count
    numbers = element.numbers()
    numbers = (
        numbers * count if len(numbers) == 1 else element.counted(count, "one for each investment), or 1 (for all")
    )
    for number in numbers:
        if not number.is_integer() or not 0 <= number <= MAX_COUNT:
            raise element.error(f"{number:g} is no count. Give whole numbers from 0 to {MAX_COUNT:,}.")
    return [int(number) for number in numbers]


def _assemble(
    root: Element,
    settings: Settings,
    projects: list[Project],
    sets: Sets,
    parameters: Mapping[str, Parameter],
    rules: list[Rule],
) -> Problem:
    uncertainties = root.find("Uncertainties")
    scenarios = read_scenarios(uncertainties, parameters)
    axes = {tag: tuple(name for (name,) in sets[tag]) for tag in parameters[BUDGETS].index}
    with (uncertainties or root).blamed():
        return Problem(
            projects=tuple(projects),
            scenarios=tuple(scenarios),
            resources=axes.get("resources", ()),
            periods=axes.get("time_periods", ()),
            capitals=axes.get("capitals", ()),
            rules=tuple(rules),
            **asdict(settings, recurse=False),
        )
