"""What it is worth to run on, to stand idle or to restart, and what each step costs."""

from collections.abc import Sequence
from itertools import count

from agents.economics import finance
from agents.economics.choices.lines import ProductionLine
from agents.economics.costs.operating_points import OperatingPoint, standing_still
from agents.economics.valuation import books
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import CapitalProject, Valuer
from events.inputs.plant_rules import Mothballing, RenovationWindow
from events.inputs.values import Value
from events.state import Furnace, State


def cost_usd(furnace: Furnace, usd_t: Value, outlook: Outlook) -> int:
    """The cost of mothballing, restarting or closing. It is mostly wages, so it follows fixed opex."""
    factor = float(outlook.assumptions.fixed_opex_factor[outlook.cell(furnace.country)])
    return round(outlook.assumptions.value(usd_t, furnace.country, outlook.year) * factor * furnace.capacity_t)


def upkeep_usd(furnace: Furnace, outlook: Outlook) -> int:
    """The cost of running a furnace for one more year past its expiry."""
    route, rules = outlook.assumptions.routes[furnace.technology], outlook.scenario.renovation_window
    renovation_usd_t = float(route.capex_usd_t[outlook.cell(furnace.country)]) * route.technology.renovation_share
    share = (rules or RenovationWindow()).upkeep_share * (furnace.put_off_years + 1)
    return round(share * renovation_usd_t * furnace.capacity_t)


def value_together(valuer: Valuer) -> None:
    """Work out as arrays most of what plants will ask, one by one, as they weigh idling and restarts."""
    outlook, state = valuer.outlook, valuer.outlook.state
    points, due = list(outlook.running.values()), list[CapitalProject]()
    for plant_id in {f.plant_id: None for f in state.furnaces.values() if f.status == "mothballed"}:
        furnaces = map(state.furnaces.__getitem__, state.plants[plant_id].furnace_ids)
        line = ProductionLine(tuple(f for f in furnaces if f.status == "mothballed"))
        if restarted := restart_points(line, outlook):
            points += restarted
            due += renovations(line, restarted, valuer).values()
    outlook.forecast.margins(points)
    valuer.foresee(due)


def losing_plants(rules: Mothballing, valuer: Valuer) -> set[str]:
    """Ids of plants with a furnace that lost money in each of the last `loss_years` years."""
    state, plants = valuer.outlook.state, set[str]()
    for back in range(1, rules.loss_years + 1):
        names = state.worked if back == 1 else [name for x in plants for name in state.plants[x].furnace_ids]
        plants = {state.furnaces[name].plant_id for name in names if _lost(name, back, state, valuer)}
    return plants


def _lost(furnace_id: str, years_back: int, state: State, valuer: Valuer) -> bool:
    """Whether a running furnace lost money so many years back, even with its route's bonus."""
    past = state.worked.get(furnace_id, ())
    if len(past) < years_back or past[-years_back][1] >= 0:
        return False
    furnace, (output_t, cash_usd) = state.furnaces[furnace_id], past[-years_back]
    bonus_usd_t = valuer.bonus_usd_t(furnace.country, furnace.technology, furnace.technology)
    return furnace.status == "operating" and cash_usd + bonus_usd_t * output_t < 0


def loss_years(line: ProductionLine, valuer: Valuer) -> int:
    """The latest years running in which a line lost money before debt service, even with its route's bonus."""
    worked = valuer.outlook.state.worked
    books = [(worked.get(f.id, ()), valuer.bonus_usd_t(f.country, f.technology, f.technology)) for f in line.furnaces]
    for years in count():
        usd = 0.0
        for past, bonus in books:
            if len(past) <= years:
                return years
            output_t, cash_usd = past[-1 - years]
            usd += cash_usd + bonus * output_t
        if usd >= 0:
            break
    return years


def is_new(line: ProductionLine, rules: Mothballing, outlook: Outlook) -> bool:
    """Whether a line has a furnace in its first years, when lenders and governments stand behind it."""
    return any(f.start_year > outlook.year - rules.grace_years and not f.date_assumed for f in line.furnaces)


def is_spared(line: ProductionLine, rules: Mothballing, outlook: Outlook) -> bool:
    running = outlook.running
    runs = all(f.id in running and running[f.id].utilisation >= rules.running_share for f in line.furnaces)
    return (runs and is_new(line, rules, outlook)) or _rivals_have_stopped(line, rules, outlook)


def is_needed(line: ProductionLine, outlook: Outlook) -> bool:
    """Whether the world could not meet next year's demand without a line's steel."""
    if not (own := [furnace for furnace in line.furnaces if furnace.product == "steel"]):
        return False
    available, year = outlook.availability_next_year, outlook.year + 1
    own_t = sum([furnace.capacity_t * available[furnace.country] for furnace in own if furnace.technology_in(year)])
    return outlook.spare_steel_t - outlook.idled_steel_t() < own_t


def _rivals_have_stopped(line: ProductionLine, rules: Mothballing, outlook: Outlook) -> bool:
    """Whether so much of its kind has stopped in its country this year that the rest wait and see."""
    state, own = outlook.state, line.furnaces[-1]
    if (idled_t := state.idled_t.get((own.country, own.technology), 0)) <= 0:
        return False
    return idled_t >= rules.yearly_share * outlook.operated_t[own.country, own.technology]


def running_usd(line: ProductionLine, rules: Mothballing, valuer: Valuer) -> float:
    """The next years' margins, at the prices that this year's mothballing in its country leaves."""
    outlook, routes = valuer.outlook, valuer.outlook.assumptions.routes
    points = [outlook.running.get(f.id) or standing_still(routes[f.technology], f.country) for f in line.furnaces]
    return _margins_usd(line, points, rules.prospect_years, valuer) + _relief_usd(
        line, points, rules.prospect_years, outlook
    )


def idle_usd(line: ProductionLine, rules: Mothballing, outlook: Outlook) -> float:
    annuity = _annuity(line, rules.prospect_years, outlook)
    return -sum(
        [cost_usd(f, rules.mothball_usd_t, outlook) + books.care_usd(f, outlook) * annuity for f in line.furnaces]
    )


def restart_points(line: ProductionLine, outlook: Outlook) -> list[OperatingPoint] | None:
    """How a mothballed line would run; none if a furnace of it could not be fed."""
    hot, points = outlook.hot_radius.hot(line.furnaces[0].plant_id, outlook.year + 1), []
    for f in line.furnaces:
        if (charge := outlook.forecast.charge(f.technology, f.country, hot)) is None:
            return None
        points.append(outlook.operating_point(f.technology, f.country, f.capacity_t, charge))
        hot |= outlook.assumptions.routes[f.technology].hot_outputs
    return points


def renovations(line: ProductionLine, points: Sequence[OperatingPoint], valuer: Valuer) -> dict[str, CapitalProject]:
    """The renovations that a restart needs, by furnace."""
    year, life = valuer.outlook.year, valuer.outlook.scenario.finance.lifetime_years
    return {
        f.id: valuer.renewal(point, year + 1, year + 1 + life, f.capacity_t)
        for f, point in zip(line.furnaces, points, strict=True)
        if f.expiry_year <= year
    }


def restart_usd(line: ProductionLine, points: Sequence[OperatingPoint], rules: Mothballing, valuer: Valuer) -> float:
    """A restart's NPV: over the next years, or a whole campaign if it must renovate. Its output lowers the price."""
    outlook, due = valuer.outlook, list(renovations(line, points, valuer).values())
    years = outlook.scenario.finance.lifetime_years if due else rules.prospect_years
    margins = _margins_usd(line, points, years, valuer) + _relief_usd(line, points, years, outlook, restarting=True)
    capital = 0.0
    for project in due:
        own = ProductionLine(tuple(f for f in line.furnaces if f.technology == project.point.technology))
        capital += _margins_usd(own, [project.point], years, valuer) - valuer.npv(project)
    return margins - capital - sum([cost_usd(f, rules.restart_usd_t, outlook) for f in line.furnaces])


def _margins_usd(line: ProductionLine, points: Sequence[OperatingPoint], years: int, valuer: Valuer) -> float:
    usd = [f.capacity_t * valuer.running_usd_t(point, years) for f, point in zip(line.furnaces, points, strict=True)]
    return round(sum(usd))


def _relief_usd(
    line: ProductionLine, points: Sequence[OperatingPoint], years: int, outlook: Outlook, *, restarting: bool = False
) -> float:
    """What a line gains from this year's mothballing in its country, which lifts the price and frees scrap."""
    if (impact := outlook.price_impact.get(line.country)) is None:
        return 0.0
    scenario, last = outlook.scenario, line.furnaces[-1]
    idled, stopping = outlook.state.idled_t, -restarting * last.capacity_t
    rivals_t = idled.get((line.country, last.technology), 0) + stopping
    made_t = stopping + sum(
        [
            t
            for (at, name), t in idled.items()
            if at == line.country and scenario.technologies[name].product == last.product
        ]
    )
    route = outlook.assumptions.routes[last.technology]
    scrap_t = sum([route.charged_t(name, points[-1].charge) for name in outlook.assumptions.scraps])
    most = impact.dearest_scrap_usd_t
    cheaper = min(max(impact.scrap * scrap_t * rivals_t, -most), most)
    usd_t = (impact.steel * made_t + scrap_t * cheaper) * scenario.market.normal_utilisation
    return usd_t * last.capacity_t * points[-1].utilisation * _annuity(line, years, outlook)


def _annuity(line: ProductionLine, years: int, outlook: Outlook) -> float:
    return finance.annuity(float(outlook.assumptions.cost_of_equity[outlook.cell(line.country)]), 1, years)
