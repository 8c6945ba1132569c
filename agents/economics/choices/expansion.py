"""The additions that are open to a plant group, each at its best plant."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct

from agents.economics.choices.growth import Choice, GrowthOptions, SiteConditions
from agents.economics.limits import gates
from events.decisions import Evidence, Gate
from events.state import Plant

_RULED_OUT: tuple[Gate, ...] = ("not_allowed", "growth_ban")
_TELLING: tuple[Gate, ...] = ("unaffordable", "growth_ban")


class Addition(Struct, frozen=True, gc=False):
    plant_id: str
    conditions: SiteConditions
    choice: Choice
    npv_usd: float  # the choice's; in a portfolio, its mean over the futures


class Shortlist(Struct, frozen=True):
    options: dict[str, Addition]  # by label: each affordable choice at its best plant
    dropped: dict[str, Gate]

    def evidence(self) -> Evidence:
        """What the scenario rules out is left out, as it is the same for every group of a country.

        Of the pairs, only the best is kept.
        """
        pairs = {label: x.npv_usd for label, x in self.options.items() if len(x.choice.offers) > 1}
        best = max(pairs, key=pairs.__getitem__, default="")
        return Evidence(
            npv_musd={
                label: gates.musd(x.npv_usd) for label, x in self.options.items() if label == best or label not in pairs
            },
            dropped=gates.by_gate({name: gate for name, gate in self.dropped.items() if gate not in _RULED_OUT}),
        )

    def why_empty(self) -> Gate:
        return next((gate for gate in _TELLING if gate in self.dropped.values()), "no_options")


def shortlist(plants: Sequence[Plant], treasury_usd: int, growth: GrowthOptions) -> Shortlist:
    options: dict[str, Addition] = {}
    dropped: dict[str, Gate] = {}
    cash_usd = gates.funds_usd(growth.outlook, treasury_usd, 0.0)
    for plant, conditions, choices in _choices(plants, growth):
        for choice in choices:
            label = choice.label
            if gate := choice.gate or (label in growth.converters and spare_hot_metal(choice, plant.id, growth)):
                dropped.setdefault(label, gate)
            elif gate := gates.affordable(choice.equity_usd, cash_usd + choice.credit_usd):
                if len(choice.offers) == 1:
                    dropped[label] = gate
            elif label not in options or choice.npv_usd > options[label].npv_usd:
                options[label] = Addition(plant.id, conditions, choice, choice.npv_usd)
    return Shortlist(
        options, {label: gate for label, gate in dropped.items() if label not in options} if options else dropped
    )


def revalue(addition: Addition, growth: GrowthOptions) -> float:
    """An addition's NPV at other prices."""
    return growth.choices(addition.conditions)[addition.choice.label].npv_usd


def _choices(
    plants: Sequence[Plant], growth: GrowthOptions
) -> Iterator[tuple[Plant, SiteConditions, Iterable[Choice]]]:
    """Plants on like conditions differ only in their spare hot metal, so the largest stands for the rest."""
    seen: dict[SiteConditions, list[Choice]] = {}
    for plant in plants:
        conditions = growth.conditions(plant.id)
        if conditions in seen:
            yield plant, conditions, seen[conditions]
        else:
            choices = growth.choices(conditions)
            seen[conditions] = [choices[technology] for technology in growth.converters]
            yield plant, conditions, choices.values()


def spare_hot_metal(choice: Choice, plant_id: str, growth: GrowthOptions) -> Gate | None:
    """A user of hot metal that comes without its own maker must find enough in reach.

    Under local limits, the site must have a tonne of it for each tonne of its converters, not just their least charge.
    """
    if not growth.makers.get(choice.label):
        return None
    outlook = growth.outlook
    route = outlook.assumptions.routes[choice.label]
    if outlook.scenario.local_limits:
        enough = outlook.hot_radius.around(plant_id, outlook.ready_year).cover(route, growth.unit_t) * route.need_t >= 1
        return None if enough else "no_hot_metal"
    return gates.hot_metal(outlook, choice.label, plant_id, growth.unit_t)
