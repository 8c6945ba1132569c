"""The base year's statistics, made to agree with each other and with what the fleet can make. All are in Mt."""

from collections.abc import Iterable, Mapping

import numpy as np
from attrs import frozen

from agents.economics.finance import Array
from events.inputs.fit import FittedRoute
from events.inputs.market_rules import BaseYear, Fitting, Traded
from events.inputs.scenario import Scenario
from events.inputs.values import Value, in_year
from markets.arrays import Mask
from sim.engine.fitting import matrix
from sim.inputs.scenario.references import listed


@frozen(eq=False)
class Figures:
    """The base year's output and trade. Arrays are by country, and NaN where a figure is unknown."""

    steel: Array
    electric: Array
    dri: Array
    trade: dict[Traded, Array]  # from by to
    scrap_factor: Array
    beyond_capacity: dict[str, float]  # observed output that the fleet cannot make
    notes: list[str]

    @property
    def use(self) -> Array:
        return np.asarray(np.maximum(self.steel + self.trade["steel"].sum(axis=0) - self.trade["steel"].sum(axis=1), 0))


def figures_of(scenario: Scenario, base: BaseYear, available: Mapping[FittedRoute, Array]) -> Figures:
    """The statistics, made to agree. `available` is what each country's furnaces can make."""
    countries, notes = np.array(scenario.places().countries), list[str]()
    observed, demand = _column(scenario, base, "steel_mt"), _by_country(scenario, scenario.demand_mt, base.year)
    rules = base.fitting
    fullest = {route: rules.fullest * mt for route, mt in available.items()}
    most = rules.fullest * (available["electric_steel"] + available["other_steel"])
    if (unknown := np.isnan(observed)).any():
        notes.append(
            f"base_year.statistics lacks {_named(countries, unknown)}: each is taken to make what it can of its "
            "demand, and to import the rest."
        )
    observed = np.where(unknown, np.minimum(rules.usual_use * most, demand), observed)
    steel = np.minimum(observed, most)
    flows = _steel_trade(scenario, base, observed, steel, demand, notes)
    least_electric = np.minimum(steel - fullest["other_steel"], steel)
    electric = np.clip(
        _column(scenario, base, "electric_mt"), least_electric, np.minimum(fullest["electric_steel"], steel)
    )
    dri = np.minimum(_column(scenario, base, "dri_mt"), fullest["dri"])
    trade: dict[Traded, Array] = {"steel": flows}
    factor = np.ones(len(countries))
    if scenario.scraps:
        by_capacity = steel * rules.fullest * available["electric_steel"] / np.maximum(most, 1e-9)
        use = _scrap_use(
            rules,
            steel,
            np.where(np.isnan(electric), by_capacity, electric),
            np.where(np.isnan(dri), rules.usual_use * available["dri"], dri),
            _column(scenario, base, "pig_iron_mt"),
        )
        trade["scrap"], factor = _scrap(scenario, base, use, notes)
    lacking = {str(c): float(mt) for c, mt in zip(countries, observed - steel, strict=True) if mt > 1e-3}
    return Figures(steel, electric, dri, trade, factor, lacking, notes)


def _steel_trade(
    scenario: Scenario, base: BaseYear, observed: Array, steel: Array, demand: Array, notes: list[str]
) -> Array:
    """The matrix of trade in steel. Output that the fleet cannot make is imported instead."""
    if (given := _given(scenario, base, "steel", notes)) is not None:
        exports, imports = given.sum(axis=1), given.sum(axis=0)
        if (exports <= steel).all() and (steel == observed).all():
            return given
    else:
        exports, imports = (_column(scenario, base, name) for name in ("exports_mt", "imports_mt"))
        exports = np.where(np.isnan(exports), np.maximum(observed + np.nan_to_num(imports) - demand, 0), exports)
        imports = np.where(np.isnan(imports), np.maximum(demand - observed + exports, 0), imports)
        imports *= exports.sum() / (imports.sum() or 1.0)
    use = np.maximum(observed + imports - exports, 0)
    exports = np.maximum(np.minimum(exports, base.fitting.most_exported * steel), steel - use)
    imports = np.maximum(use - steel + exports, 0)
    imports *= exports.sum() / (imports.sum() or 1.0)
    if given is not None:
        notes.append(
            "base_year.trade is scaled, as some countries export more than they make: re-exports are netted out."
        )
    return matrix.estimate(scenario, base, "steel", exports, imports, given)


def _scrap_use(rules: Fitting, steel: Array, electric: Array, dri: Array, pig_iron: Array) -> Array:
    """The part of the charge that iron does not make up, within what furnaces can take."""
    replaced, converted = rules.dri_as_scrap_t * dri, steel - electric
    melted = np.maximum(rules.charge_t * electric - replaced, rules.least_electric_scrap_t * electric)
    least = rules.least_electric_scrap_share * melted + rules.least_converter_scrap_t * converted
    most, usual = melted + rules.most_converter_scrap_t * converted, rules.usual_converter_scrap_t * converted
    by_balance = np.clip(rules.charge_t * steel - replaced - pig_iron, least, most)
    return np.where(np.isnan(pig_iron), melted + usual, by_balance)


def _scrap(scenario: Scenario, base: BaseYear, use: Array, notes: list[str]) -> tuple[Array, Array]:
    """Scrap's trade, and what was collected over what is listed. A blank is the gap between supply and use."""
    supplies = [x.capacity_mt for x in scenario.supply.values() if x.commodity in scenario.scraps]
    rules, supply = base.fitting, sum((_by_country(scenario, x, base.year) for x in supplies), np.zeros(len(use)))
    if (flows := _given(scenario, base, "scrap", notes)) is None:
        stated = [_column(scenario, base, name) for name in ("scrap_exports_mt", "scrap_imports_mt")]
        exports = np.where(np.isnan(stated[0]), np.maximum(supply + np.nan_to_num(stated[1]) - use, 0), stated[0])
        imports = np.where(np.isnan(stated[1]), np.maximum(use + exports - supply, 0), stated[1])
        exports = np.minimum(exports, rules.most_scrap_factor * rules.usual_use * supply)
        imports = np.minimum(imports, rules.most_exported * use)
        if (excess := exports.sum() - imports.sum()) > 0:
            exports = _lessened(exports, np.isnan(stated[0]), excess)
        else:
            imports = _lessened(imports, np.isnan(stated[1]), -excess)
        flows = matrix.estimate(scenario, base, "scrap", exports, imports)
    collected = use + flows.sum(axis=1) - flows.sum(axis=0)
    factor = np.divide(collected, supply, out=np.ones_like(use), where=supply > 0)
    return flows, np.clip(factor, rules.least_scrap_factor, rules.most_scrap_factor)


def _lessened(totals: Array, guessed: Mask, excess: float) -> Array:
    """Totals less an excess. Guesses give way first, by up to a half."""
    first = min(excess, totals[guessed].sum() / 2)
    less = totals * (1 - guessed * first / (totals[guessed].sum() or 1.0))
    return np.asarray(less * (1 - (excess - first) / (less.sum() or 1.0)))


def _given(scenario: Scenario, base: BaseYear, goods: Traded, notes: list[str]) -> Array | None:
    """The user's own matrix, within the quotas in force."""
    row = {country: number for number, country in enumerate(scenario.places().countries)}
    cells = [x for x in base.trade if x.goods == goods and x.origin in row and x.destination in row]
    if not cells:
        return None
    flows = np.zeros((len(row), len(row)))
    for cell in cells:
        flows[row[cell.origin], row[cell.destination]] = cell.mt
    notes.append(
        f"base_year.trade is the whole of the trade in {goods}; the countries' totals and import_shares are ignored."
    )
    capped = matrix.within_quotas(scenario, base, goods, flows)
    if (cut := np.asarray((capped < flows).any(axis=1))).any():
        notes.append(f"base_year.trade: exports of {goods} from {_named(row, cut)} exceed a quota, and are cut to it.")
    return capped


def _column(scenario: Scenario, base: BaseYear, name: str) -> Array:
    values = {row.country: getattr(row, name) for row in base.statistics}
    return np.array([values.get(country) for country in scenario.places().countries], dtype=float)


def _by_country(scenario: Scenario, value: Value, year: int) -> Array:
    places = scenario.places()
    series = places.spread(value)
    return np.array([in_year(series.get(country, 0.0), year) for country in places.countries], dtype=float)


def _named(countries: Iterable[str], chosen: Mask) -> str:
    return listed([str(country) for country, among in zip(countries, chosen, strict=True) if among])
