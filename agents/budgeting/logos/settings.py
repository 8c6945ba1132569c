"""The <Settings> block: the type of problem, the risk measure, the switches and the solver's options."""

from collections.abc import Callable

from attrs import frozen

from agents.budgeting.logos.document import Element
from agents.budgeting.problem import Family
from agents.budgeting.risk import Cvar, Expected, Risk, Robust
from events.errors import nearest

Notify = Callable[[str], None]

_TYPES = {
    "SingleKnapsack": (Family.SINGLE, Expected),
    "MultipleKnapsack": (Family.MULTIPLE, Expected),
    "MCKP": (Family.MULTIPLE_CHOICE, Expected),
    "droskp": (Family.SINGLE, Robust),
    "dromkp": (Family.MULTIPLE, Robust),
    "dromckp": (Family.MULTIPLE_CHOICE, Robust),
    "cvarskp": (Family.SINGLE, Cvar),
    "cvarmkp": (Family.MULTIPLE, Cvar),
    "cvarmckp": (Family.MULTIPLE_CHOICE, Cvar),
}
_SETTINGS = (
    "problem_type", "solver", "solverOptions", "sense", "mandatory", "nonSelection", "lowerBounds", "upperBounds",
    "consistentConstraintI", "consistentConstraintII", "workingDir", "tee",
)  # fmt: skip
_RISK_OPTIONS = {"radius_ambiguity": Robust, "risk_aversion": Cvar, "confidence_level": Cvar}
# What cbc and glpk call the options that HiGHS shares with them.
_TRANSLATED = {
    "sec": "time_limit", "seconds": "time_limit", "tmlim": "time_limit",
    "ratio": "mip_rel_gap", "ratioGap": "mip_rel_gap", "mipgap": "mip_rel_gap", "allowableGap": "mip_abs_gap",
}  # fmt: skip
_TRUE = ("true", "t", "yes", "y", "on")
_FALSE = ("false", "f", "no", "n", "off", "0")


@frozen
class Settings:
    family: Family
    risk: Risk
    maximise: bool
    non_selection: bool
    consistent_projects: bool
    consistent_options: bool
    solver_options: dict[str, str]


def read_settings(block: Element, notify: Notify) -> Settings:
    for child in block.children:
        if child.tag in _RISK_OPTIONS:
            raise child.error("it has no effect here. Move it into <solverOptions>.")
        if child.tag not in _SETTINGS:
            notify(child.say(f"unknown setting, ignored. {nearest(child.tag, _SETTINGS)}"))
    family, measure = _TYPES[_choice(block, "problem_type", tuple(_TYPES))]
    maximise = _choice(block, "sense", ("minimize", "maximize")) == "maximize"
    if not maximise and measure is not Expected:
        raise (block.find("sense") or block).error("CVaR and robust problems need <sense>maximize</sense>.")
    if not block.find("sense"):
        notify(block.say("there is no <sense>, so NPV is MINIMISED, as in LOGOS. Add <sense>maximize</sense>?"))
    options = block.find("solverOptions") or Element(block.source, block.line, "solverOptions", {})
    solver_options = _solver_options(options, _asks_for_highs(block, notify), notify)
    if _switch(block, "tee", False, notify):
        solver_options["output_flag"] = "true"
    return Settings(
        family=family,
        risk=_risk(options, measure, notify),
        maximise=maximise,
        non_selection=_switch(block, "nonSelection", False, notify),
        consistent_projects=_switch(block, "consistentConstraintI", True, notify),
        consistent_options=_switch(block, "consistentConstraintII", False, notify),
        solver_options=solver_options,
    )


def _choice(block: Element, tag: str, choices: tuple[str, ...]) -> str:
    """The setting, one of `choices` in any case; the first is the default."""
    element = block.find(tag)
    if element is None:
        return choices[0]
    for choice in choices:
        if choice.casefold() == element.value.casefold():
            return choice
    raise element.error(f"'{element.value[:40]}' is not known. {nearest(element.value[:40], choices)}")


def _switch(block: Element, tag: str, default: bool, notify: Notify) -> bool:
    element = block.find(tag)
    if element is None:
        return default
    word = element.value.casefold()
    if word not in _TRUE + _FALSE:
        notify(element.say(f"'{element.value[:40]}' counts as False, as in LOGOS. Write True or False."))
    return word in _TRUE


def _asks_for_highs(block: Element, notify: Notify) -> bool:
    solver = block.find("solver")
    if solver is None:
        return False
    if solver.value.casefold() in ("highs", "appsi_highs"):
        return True
    notify(solver.say(f"solving with HiGHS in place of {solver.value[:40]}."))
    return False


def _risk(options: Element, measure: type[Risk], notify: Notify) -> Risk:
    risks: dict[str, Callable[[float], Risk]] = {
        "radius_ambiguity": Robust,
        "risk_aversion": Cvar,
        "confidence_level": lambda level: Cvar(0.0, level),
    }
    given = {}
    for tag, owner in _RISK_OPTIONS.items():
        if (element := options.find(tag)) and owner is not measure:
            notify(element.say("ignored, because this <problem_type> does not use it."))
        elif element:
            given[tag] = element.number()
            with element.blamed():
                risks[tag](given[tag])  # each on its own, so that an error names the right line
    if measure is Cvar:
        return Cvar(given.get("risk_aversion", 0.0), given.get("confidence_level", 0.95))
    return Robust(given.get("radius_ambiguity", 0.0)) if measure is Robust else Expected()


def _solver_options(options: Element, for_highs: bool, notify: Notify) -> dict[str, str]:
    from agents.budgeting.highs import check_option, has_option

    if _choice(options, "StochSolver", ("EF", "PH")) == "PH":
        notify(options.require("StochSolver").say("solving the extensive form (EF), which is exact, in place of PH."))
    accepted = {}
    for child in options.children:
        if child.tag in (*_RISK_OPTIONS, "StochSolver", "executable"):
            continue
        name = _TRANSLATED.get(child.tag, child.tag)
        if not has_option(name):
            advice = nearest(child.tag, (*_RISK_OPTIONS, "threads", "time_limit", "mip_rel_gap"))
            if for_highs or child.tag.casefold().startswith(("radius", "risk", "confid")):
                raise child.error(f"neither Heatlog nor HiGHS has this option. {advice}")
            notify(child.say(f"HiGHS has no such option, so it is ignored. {advice}"))
            continue
        accepted[name] = options.require(child.tag).value
        with child.blamed():
            check_option(name, accepted[name])
    return accepted
