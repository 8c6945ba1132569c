"""The <Sets>, <Parameters> and <Economics> blocks: names, and flat lists of numbers over them."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

from attrs import frozen

from agents.budgeting.logos.document import Element, split_names
from agents.budgeting.problem import MAX_MAGNITUDE, Family

NPVS, COSTS, BUDGETS = "net_present_values", "costs", "available_capitals"
PARAMETERS = (NPVS, COSTS, BUDGETS)

Key = tuple[str, ...]
Sets = Mapping[str, Sequence[Key]]  # the members of `options` are (investment, option); the others have one name

# For each parameter: the indices that it must have, then those that it may.
INDICES: dict[Family, dict[str, tuple[Key, Key]]] = {
    Family.SINGLE: {
        NPVS: (("investments",), ()),
        COSTS: (("investments",), ("time_periods",)),
        BUDGETS: ((), ("time_periods",)),
    },
    Family.MULTIPLE: {
        NPVS: (("investments",), ()),
        COSTS: (("investments",), ("time_periods",)),
        BUDGETS: (("capitals",), ("time_periods",)),
    },
    Family.MULTIPLE_CHOICE: {
        NPVS: (("options",), ()),
        COSTS: (("options",), ("resources", "time_periods")),
        BUDGETS: ((), ("resources", "time_periods")),
    },
}


@frozen
class Parameter:
    index: Key
    values: tuple[float, ...]  # the last index runs fastest

    def keys(self, sets: Sets, padded_to: Key = ()) -> list[Key]:
        """The names of each value. An index of `padded_to` that the parameter lacks reads "None", as in LOGOS."""
        axes = (sets[name] if name in self.index else [("None",)] for name in padded_to or self.index)
        return [sum(parts, ()) or ("None",) for parts in product(*axes)]


def read_sets(block: Element, keep_spaces: bool) -> Sets:
    block.allow_only(("investments", "capitals", "time_periods", "resources", "options"))
    block.require("investments")
    sets: dict[str, Sequence[Key]] = {}
    for tag in ("investments", "capitals", "time_periods", "resources"):
        if element := block.find(tag):
            sets[tag] = [(name,) for name in _names(element, element.value, keep_spaces, "it")]
    if element := block.find("options"):
        groups = element.value.removesuffix(";").split(";")
        if element.attributes.get("index", "investments").strip() != "investments":
            raise element.error('its index must be "investments".')
        if len(groups) != len(sets["investments"]):
            raise element.error(
                f"it holds {len(groups)} group(s). Give {len(sets['investments'])}, one for each investment, "
                "with ';' between them."
            )
        sets["options"] = [
            (project, option)
            for (project,), group in zip(sets["investments"], groups, strict=True)
            for option in _names(element, group, keep_spaces, f"the group of '{project}'")
        ]
    return sets


def _names(element: Element, text: str, keep_spaces: bool, subject: str) -> list[str]:
    names = split_names(text, keep_spaces=keep_spaces)
    if not names:
        raise element.error(f"{subject} is empty. Give at least one name.")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise element.error(f"{subject} holds '{name}' {count} times. Give each its own name.")
    return names


def read_parameters(root: Element, sets: Sets, family: Family) -> dict[str, Parameter]:
    block, economics = root.require("Parameters"), root.find("Economics")
    block.allow_only(PARAMETERS)
    parameters = {NPVS: _discounted(economics, sets, family)} if economics else {}
    for tag in PARAMETERS:
        if tag not in parameters:
            element = block.require(tag)
            index = _index(element, sets, family, *INDICES[family][tag])
            size = math.prod(len(sets[name]) for name in index)
            parameters[tag] = Parameter(index, tuple(element.counted(size, _shape(index, sets))))
    costs, budgets = (set(parameters[tag].index) & {"resources", "time_periods"} for tag in (COSTS, BUDGETS))
    if costs != budgets:
        raise block.require(BUDGETS).error(
            f"only one of it and <costs> has the index '{min(costs ^ budgets)}'. Give it to both or neither."
        )
    return parameters


def _index(element: Element, sets: Sets, family: Family, required: Key, optional: Key) -> Key:
    index = tuple(split_names(element.attributes.get("index", ""))) or required
    if index != required + tuple(name for name in optional if name in index):
        allowed = ", ".join([*required, *(f"[{name}]" for name in optional)])
        raise element.error(
            f'index="{", ".join(index)[:80]}" does not suit a {family}, which takes "{allowed}", in that order '
            "(those in brackets may be left out). Change the index or <problem_type>."
        )
    for name in index:
        if name not in sets:
            raise element.error(f"it runs over '{name}', but <Sets> has no <{name}>. Add that set.")
    return index


def _shape(index: Key, sets: Sets) -> str:
    return " x ".join(f"{len(sets[name])} {name}" for name in index) or "it has no index attribute"


def _discounted(economics: Element, sets: Sets, family: Family) -> Parameter:
    """NPVs from cash flows, of which the first falls now. Tax scales them all, the first too."""
    economics.allow_only((NPVS,))
    block = economics.require(NPVS)
    block.allow_only(("DiscountRate", "tax", "inflation", "CashFlow"))
    growth = (1 + _rate(block, "DiscountRate", -0.5)) * (1 + _rate(block, "inflation", -0.5))
    kept = 1 - _rate(block, "tax", 0.0)
    element = block.require("CashFlow")
    items, _ = _index(element, sets, family, (*INDICES[family][NPVS][0], "time_periods"), ())
    width = len(sets["time_periods"]) + 1
    reason = f"{_shape((items,), sets)} x {width}: one now and one for each of the time_periods"
    flows = element.counted(len(sets[items]) * width, reason)
    npvs = []
    for start in range(0, len(flows), width):
        npv = 0.0
        for flow in reversed(flows[start : start + width]):
            npv = flow + npv / growth
        if not abs(npv) <= MAX_MAGNITUDE:
            raise element.error(f"an NPV comes out beyond the limit of {MAX_MAGNITUDE:g}. Check the rates.")
        npvs.append(kept * npv)
    return Parameter((items,), tuple(npvs))


def _rate(block: Element, tag: str, lowest: float) -> float:
    element = block.find(tag)
    if element is None:
        return 0.0
    if not lowest <= (rate := element.number()) <= 1:
        raise element.error(f"{rate:g} is outside {lowest:g} to 1. Give a fraction, such as 0.08 for 8%.")
    return rate
