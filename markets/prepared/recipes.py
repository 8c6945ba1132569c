"""What a case's recipes imply: output groups, share rules, and who makes and uses each commodity."""

from collections.abc import Mapping

import attrs

from markets.case import Case, GroupShare, Process, Recipe


@attrs.frozen
class ShareRule:
    """A bound on a share: the sum of weight x tonnes charged is not negative."""

    name: str
    bound: float
    weights: tuple[tuple[str, float], ...]  # by input


@attrs.frozen
class ProcessRules:
    """A process with its implied outputs added and the dependents that nobody supplies taken out."""

    groups: dict[tuple[str, ...], tuple[Recipe, ...]]  # by interchangeable outputs
    feeds: dict[str, Recipe]  # by input
    needs: dict[str, dict[str, float]]  # by input: tonnes of each commodity per tonne charged, the input included
    shares: tuple[ShareRule, ...]
    outputs: frozenset[str]
    inputs: frozenset[str]  # dependents too


@attrs.frozen
class RecipeBook:
    methods: dict[str, ProcessRules]  # by process, sorted
    offered: frozenset[str]  # what a supplier or a furnace of the case can sell
    cold: tuple[str, ...]
    forbidden: frozenset[tuple[str, str]]
    warnings: tuple[str, ...]

    def makers(self, commodity: str) -> list[str]:
        return [name for name, method in self.methods.items() if commodity in method.outputs]

    def users(self, commodity: str) -> list[str]:
        return [name for name, method in self.methods.items() if commodity in method.inputs]


def outputs_of(recipe: Recipe, hot_to_cold: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(sorted({*recipe.outputs, *(hot_to_cold[hot] for hot in recipe.outputs if hot in hot_to_cold)}))


def read_recipes(case: Case) -> RecipeBook:
    offered = {supplier.commodity for supplier in case.suppliers}
    for name in {furnace.process for furnace in case.furnaces}:
        offered.update(*(outputs_of(recipe, case.hot_to_cold) for recipe in case.processes[name].recipes))
    processes = sorted(case.processes.items())
    skipped = {item for _, process in processes for recipe in process.recipes for item in recipe.dependents} - offered
    return RecipeBook(
        methods={name: _method(process, case.hot_to_cold, offered) for name, process in processes},
        offered=frozenset(offered),
        cold=tuple(sorted({*case.transport, *case.cost_per_km} - set(case.hot_commodities))),
        forbidden=frozenset((pair.supplier, pair.buyer) for pair in case.forbidden),
        warnings=tuple(f"Nobody supplies '{item}', so recipes do without it." for item in sorted(skipped)),
    )


def _method(process: Process, hot_to_cold: Mapping[str, str], offered: set[str]) -> ProcessRules:
    feeds = {recipe.input: recipe for recipe in sorted(process.recipes, key=lambda recipe: recipe.input)}
    groups: dict[tuple[str, ...], tuple[Recipe, ...]] = {}
    for recipe in feeds.values():
        outputs = outputs_of(recipe, hot_to_cold)
        groups[outputs] = (*groups.get(outputs, ()), recipe)
    needs = {
        name: {name: 1.0} | {item: t for item, t in sorted(recipe.dependents.items()) if item in offered and t > 0}
        for name, recipe in feeds.items()
    }
    shares: list[ShareRule] = []
    for recipes in groups.values():
        for recipe in recipes:
            shares += _share_rules(recipe.input, recipe, [recipe.input], [other.input for other in recipes])
    for share in sorted(process.group_shares, key=lambda share: (share.prefix, share.min_share, share.max_share)):
        members = [name for name in feeds if name.startswith(share.prefix)]
        shares += _share_rules(f"{share.prefix}*", share, members, list(feeds))
    inputs = frozenset[str]().union(*needs.values())
    return ProcessRules(groups, feeds, needs, tuple(shares), frozenset().union(*groups), inputs)


def _share_rules(label: str, bounds: Recipe | GroupShare, members: list[str], charge: list[str]) -> list[ShareRule]:
    rules = []
    for side, bound, sign in (("min", bounds.min_share, 1), ("max", bounds.max_share, -1)):
        weights = tuple((name, sign * ((name in members) - bound)) for name in charge)
        if any(weight < 0 for _, weight in weights):
            rules.append(ShareRule(f"{side} share of {label}", bound, weights))
    return rules
