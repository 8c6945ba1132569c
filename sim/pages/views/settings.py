"""The inputs that matter most, in words."""

from collections.abc import Iterable, Iterator

from events.inputs.policy import BorderPolicy, Policy, Subsidy
from events.inputs.scenario import Scenario
from events.inputs.values import EVERY, NOT, ByYear, Selector, Value, in_year
from sim.pages.views.formats import CO2, exact, number, span, words


def described(scenario: Scenario) -> dict[str, str]:
    return dict(_settings(scenario)) | dict(_policies(scenario))


def _settings(s: Scenario) -> Iterator[tuple[str, str]]:
    rules, finance = s.decisions, s.finance
    yield "Scope", f"{len(s.countries)} countries, {len(s.technologies)} technologies, {span(s.start_year, s.end_year)}"
    yield "Seed", str(s.seed)
    manner = "Probabilistic" if rules.probabilistic else "Deterministic"
    yield "Agents", f"{manner}; investing {words(s.investment).lower()}"
    yield "Market", f"{words(s.market.pricing)} prices; {s.market.engine} engine"
    demand, years = s.places().spread(s.demand_mt).values(), [s.start_year, s.end_year]
    yield "Steel demand, Mt", _ends(years, [number(sum(in_year(one, year) for one in demand)) for year in years])
    yield f"Carbon price, USD per t {CO2}", _path(s, s.carbon.price_usd_t)
    yield "Free allocation, %", _path(s, s.carbon.free_allocation, 100)
    for name, carrier in s.energy.items():
        fuel, _, unit = name.rpartition("_")
        unit = {"mwh": "MWh", "gj": "GJ", "kwh": "kWh"}.get(unit, unit)
        yield f"{words(fuel)}, USD per {unit}" if fuel else f"{words(name)}, USD", _path(s, carrier.price_usd)
    yield "Cost of equity, %", _path(s, finance.cost_of_equity, 100)
    yield "Furnaces", f"{finance.construction_years} years to build, {finance.lifetime_years} to run"
    yield "Iron build limit, Mt a year", _path(s, rules.iron_build_limit_mt)
    yield "Steel build limit, Mt a year", _path(s, rules.steel_build_limit_mt)


def _policies(s: Scenario) -> Iterator[tuple[str, str]]:
    for name, border in s.carbon_borders.items():
        rebate = ", with an export rebate" if border.export_rebate else ""
        charge = f"Into {_names(border.places)}{rebate}; phased in at {_during(s, border, border.phase_in, '%')}"
        yield f"Border charge: {name}", charge + _window(s, border)
    for name, tariff in s.tariffs.items():
        parts = [(tariff.usd_t, " USD/t"), (tariff.rate, "%"), (tariff.duty_free_mt, " Mt duty-free")]
        duty = "; ".join(_during(s, tariff, value, unit) for value, unit in parts if value)
        yield f"Tariff: {name}", f"{_goods(tariff)}: {duty or 'no duty'}{_window(s, tariff)}"
    for name, quota in s.quotas.items():
        yield f"Quota: {name}", f"{_goods(quota)}: {_during(s, quota, quota.limit_mt, ' Mt')}{_window(s, quota)}"
    for name, cap in s.regional_limits.items():
        limit = _during(s, cap, cap.limit_mt, " Mt") + _window(s, cap)
        yield f"Limit: {name}", f"{words(cap.commodity)} into {_names(cap.places)}: {limit}"
    for name, subsidy in s.subsidies.items():
        yield f"Subsidy: {name}", _subsidy(subsidy) + _window(s, subsidy)
    for name, mandate in s.mandates.items():
        share, which = _during(s, mandate, mandate.share, "%"), _names(mandate.technologies, "any technology")
        yield f"Mandate: {name}", f"In {_names(mandate.places)}, green steel from {which}: {share}{_window(s, mandate)}"
    if s.pins:
        pins = (f"{x.plant}: {' '.join(filter(None, (x.action, x.technology)))}, {x.year}" for x in s.pins)
        yield "Pinned decisions", "\n".join(pins)
    for name, ban in s.decisions.growth_bans.items():
        which = _names(ban.technologies, "any technology")
        swap = f", unless {exact(ban.swap.ratio)} times as much closes" if ban.swap else ""
        yield f"Growth ban: {name}", f"In {_names(ban.places)}, for {which}{swap}{_window(s, ban)}"


def _subsidy(subsidy: Subsidy) -> str:
    amount = (
        f"{exact(100 * subsidy.amount)} points" if subsidy.kind == "debt" else f"{exact(subsidy.amount)} USD a unit"
    )
    cuts = [amount] if subsidy.amount else []
    cuts += [f"{exact(100 * subsidy.share)}%"] if subsidy.share else []
    what = "the cost of debt" if subsidy.kind == "debt" else subsidy.carrier or subsidy.kind
    which = _names(subsidy.technologies, "any technology")
    return f"{' and '.join(cuts) or 'Nothing'} off {what} in {_names(subsidy.places)}, for {which}"


def _goods(policy: BorderPolicy) -> str:
    return (
        f"{words(_names(policy.commodity, 'all goods'))} from {_names(policy.origin)} to {_names(policy.destination)}"
    )


def _names(selector: Selector, every: str = "any country") -> str:
    terms = [selector] if isinstance(selector, str) else selector
    named = ", ".join(term for term in terms if term != EVERY and not term.startswith(NOT))
    left_out = ", ".join(term.removeprefix(NOT) for term in terms if term.startswith(NOT))
    return (every if EVERY in terms or not named else named) + (f" (but not {left_out})" if left_out else "")


def _in_force(s: Scenario, policy: Policy) -> tuple[int, int]:
    return max(policy.first_year, s.start_year), min(policy.last_year, s.end_year)


def _window(s: Scenario, policy: Policy) -> str:
    first, last = _in_force(s, policy)
    if first > last:
        return "; not in force in this run"
    return "" if (first, last) == (s.start_year, s.end_year) else f"; in force {span(first, last)}"


def _during(s: Scenario, policy: Policy, value: ByYear, unit: str) -> str:
    years = sorted(_in_force(s, policy))
    return _ends(years, [_range([in_year(value, year)], 100 if unit == "%" else 1) + unit for year in years])


def _path(s: Scenario, value: Value | ByYear, factor: float = 1) -> str:
    series, years = s.places().spread(value).values(), [s.start_year, s.end_year]  # type: ignore[arg-type]
    return _ends(years, [_range((in_year(one, year) for one in series), factor) for year in years])


def _range(values: Iterable[float], factor: float) -> str:
    found = sorted(factor * value for value in values)
    return " to ".join(dict.fromkeys(exact(float(f"{value:.4g}")) for value in (found[0], found[-1])))


def _ends(years: list[int], texts: list[str]) -> str:
    return texts[0] if texts[0] == texts[1] else f"{texts[0]} in {years[0]}, {texts[1]} in {years[1]}"
