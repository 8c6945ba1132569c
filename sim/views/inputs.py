"""What a run was given, where it came from, and what its reader must be warned of."""

from collections.abc import Iterable, Iterator

from events.policy import BorderPolicy, Policy, Subsidy
from events.scenario import Scenario
from events.values import EVERY, ByYear, Selector, Value, in_year
from sim.tables.rows import MILLION
from sim.views.figures import Column, Figure, Row, Table
from sim.views.formats import CO2, exact, number, span, words
from sim.views.selection import Extract, Selection


def inputs(selection: Selection) -> list[Figure]:
    given = [dict(_settings(run.scenario)) | dict(_policies(run.scenario)) for run in selection.runs]
    sources = [dict(_provenance(run)) for run in selection.runs]
    return [
        _side_by_side(
            selection, "The inputs that matter", given, "A range runs over countries. The log holds every input."
        ),
        _side_by_side(selection, "Source and digest", sources, "`heatlog verify` checks a log against its digests."),
    ]


def notices(selection: Selection) -> list[str]:
    found = [f"{run.name}. {text}" if run.letter else text for run in selection.runs for text in _warnings(run)]
    first, last = selection.first.tables.state, selection.last.tables.state
    if first.scenario.seed != last.scenario.seed:
        found.append("The runs have different seeds, so part of their difference is luck.")
    if first.fleet.plants != last.fleet.plants:
        found.append("The runs start from different fleets.")
    if any(run.tables.state.fleet.kind == "stand-in" for run in selection.runs):
        found.append(
            "The plants are a stand-in made from national totals: read countries and regions, not single plants."
        )
    return found


def _warnings(run: Extract) -> Iterator[str]:
    rows = [row for row in run.tables.notices if row.year in run.summary]
    if unmet := [row for row in rows if row.kind == "unmet_demand" and row.iso3 in run.members]:
        total, years = sum(row.unmet_t or 0 for row in unmet) / MILLION, span(unmet[0].year, unmet[-1].year)
        yield f"Demand went unmet in {years}: {number(total) if total >= 0.001 else 'under 0.001'} Mt in all."
    for kind, opening in (("violation", "The market's audit failed"), ("warning", "The market warned")):
        if found := [row for row in rows if row.kind == kind]:
            more = f" ({len(found) - 1:,} more are in the log.)" if found[1:] else ""
            yield f"{opening} in {found[0].year}: {found[0].text}{more}"


def _side_by_side(selection: Selection, title: str, runs: list[dict[str, str]], note: str) -> Table:
    rows = []
    for name in runs[0] | runs[-1]:
        first, *second = (run.get(name, "None") for run in runs)
        rows.append(Row((name, first, *("Same" if text == first else text for text in second))))
    columns = (Column("", "label"), *(Column(run.name if run.letter else "") for run in selection.runs))
    return Table(title=title, columns=columns, rows=tuple(rows), note=note, wide=True)


def _provenance(run: Extract) -> Iterator[tuple[str, str]]:
    tables, fleet = run.tables, run.tables.state.fleet
    yield "Fleet", fleet.source
    yield "Plants at the start", f"{len(fleet.plants):,}"
    if fleet.notes:
        yield "Assumed or skipped", "\n".join(fleet.notes)
    if tables.forks:
        yield "Forked", "\n".join(f"In {fork.year}, from the log {fork.parent_sha256}" for fork in tables.forks)
    if tables.header:
        yield "Made with", ", ".join(f"{name} {version}" for name, version in tables.header.versions.items())
    if tables.digest:
        yield "SHA-256 of the log", tables.digest


def _settings(s: Scenario) -> Iterator[tuple[str, str]]:
    rules, finance = s.decisions, s.finance
    yield "Scope", f"{len(s.countries)} countries, {len(s.technologies)} technologies, {span(s.start_year, s.end_year)}"
    yield "Seed", str(s.seed)
    yield (
        "Agents",
        f"{'Probabilistic' if rules.probabilistic else 'Deterministic'}; investing {words(s.investment).lower()}",
    )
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
        rebate = "; with an export rebate" if border.export_rebate else ""
        charge = f"Into {_names(border.places)}; % of the full charge: {_during(s, border, border.phase_in, 100)}"
        yield f"Border charge: {name}", f"{charge}{rebate}{_window(s, border)}"
    for name, tariff in s.tariffs.items():
        parts = [("USD/t", tariff.usd_t, 1), ("%", tariff.rate, 100), ("Mt free of duty", tariff.duty_free_mt, 1)]
        duty = "; ".join(f"{unit}: {_during(s, tariff, value, factor)}" for unit, value, factor in parts if value)
        yield f"Tariff: {name}", f"{_goods(tariff)}; {duty or 'no duty'}{_window(s, tariff)}"
    for name, quota in s.quotas.items():
        yield f"Quota: {name}", f"{_goods(quota)}; Mt: {_during(s, quota, quota.limit_mt)}{_window(s, quota)}"
    for name, cap in s.regional_limits.items():
        limit = f"Mt: {_during(s, cap, cap.limit_mt)}{_window(s, cap)}"
        yield f"Limit: {name}", f"{words(cap.commodity)} into {_names(cap.places)}; {limit}"
    for name, subsidy in s.subsidies.items():
        yield f"Subsidy: {name}", _subsidy(subsidy) + _window(s, subsidy)
    for name, ban in s.decisions.growth_bans.items():
        which = _names(ban.technologies, "any technology")
        yield f"Growth ban: {name}", f"In {_names(ban.places)}, for {which}{_window(s, ban)}"


def _subsidy(subsidy: Subsidy) -> str:
    amount = (
        f"{exact(100 * subsidy.amount)} points" if subsidy.kind == "debt" else f"{exact(subsidy.amount)} USD a unit"
    )
    cuts = [
        text for value, text in ((subsidy.amount, amount), (subsidy.share, f"{exact(100 * subsidy.share)}%")) if value
    ]
    what = "the cost of debt" if subsidy.kind == "debt" else subsidy.carrier or subsidy.kind
    which = _names(subsidy.technologies, "any technology")
    return f"{' and '.join(cuts) or 'Nothing'} off {what} in {_names(subsidy.places)}, for {which}"


def _goods(policy: BorderPolicy) -> str:
    return (
        f"{words(_names(policy.commodity, 'all goods'))} from {_names(policy.origin)} to {_names(policy.destination)}"
    )


def _names(selector: Selector, every: str = "any country") -> str:
    return ", ".join(every if n == EVERY else n for n in ([selector] if isinstance(selector, str) else selector))


def _in_force(s: Scenario, policy: Policy) -> tuple[int, int]:
    return max(policy.first_year, s.start_year), min(policy.last_year, s.end_year)


def _window(s: Scenario, policy: Policy) -> str:
    first, last = _in_force(s, policy)
    if first > last:
        return "; not in force in this run"
    return "" if (first, last) == (s.start_year, s.end_year) else f"; in force {span(first, last)}"


def _during(s: Scenario, policy: Policy, value: ByYear, factor: float = 1) -> str:
    years = sorted(_in_force(s, policy))
    return _ends(years, [_range([in_year(value, year)], factor) for year in years])


def _path(s: Scenario, value: Value | ByYear, factor: float = 1) -> str:
    series, years = s.places().spread(value).values(), [s.start_year, s.end_year]  # type: ignore[arg-type]
    return _ends(years, [_range((in_year(one, year) for one in series), factor) for year in years])


def _range(values: Iterable[float], factor: float) -> str:
    found = sorted(factor * value for value in values)
    return " to ".join(dict.fromkeys(exact(float(f"{value:.4g}")) for value in (found[0], found[-1])))


def _ends(years: list[int], texts: list[str]) -> str:
    return texts[0] if texts[0] == texts[1] else f"{texts[0]} in {years[0]}, {texts[1]} in {years[1]}"
