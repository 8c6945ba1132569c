"""A few lines on what a scenario holds, by which its author can tell that it was read as meant."""

from events.inputs.fleet import Fleet
from events.inputs.scenario import Scenario
from events.inputs.values import in_year
from sim.audit.wording import counted
from sim.inputs.scenario.magnitudes import doubts

_POLICIES = ("tariffs", "quotas", "regional_limits", "carbon_borders", "subsidies")


def summary(scenario: Scenario, fleet: Fleet) -> str:
    years = sorted({scenario.start_year, scenario.end_year})
    places = scenario.places()
    demand, carbon = places.spread(scenario.demand_mt).values(), places.spread(scenario.carbon.price_usd_t).values()
    policies = [f"{kind} {len(entries)}" for kind in _POLICIES if (entries := getattr(scenario, kind))]
    furnaces = sum(len(plant.furnaces) for plant in fleet.plants)
    lines = {
        "Years": f"{scenario.start_year}-{scenario.end_year}, seed {scenario.seed}",
        "Countries": f"{len(scenario.countries)}",
        "Technologies": ", ".join(scenario.technologies),
        "Demand": ", ".join(f"{sum(in_year(series, y) for series in demand):,.1f} Mt in {y}" for y in years),
        "Carbon price": "up to "
        + ", ".join(f"{max(in_year(series, y) for series in carbon):,.0f} USD/t in {y}" for y in years),
        "Policies": ", ".join(policies) or "none",
        "Fleet": f"{counted(len(fleet.plants), 'plant')}, {counted(furnaces, 'furnace group')}. {fleet.source}",
    }
    rows = [*lines.items(), *(("Note", note) for note in fleet.notes)]
    doubted = [("WARNING", doubt) for doubt in doubts(scenario, fleet)]
    verdict = f"Scenario '{scenario.name}' is valid{', but see the warning below' * bool(doubted)}."
    return "\n".join([verdict, *(f"  {label:<14}{text}" for label, text in rows + doubted)])
