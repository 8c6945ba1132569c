"""One year's rows about furnaces, plants and their owners."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from events.decisions import AddFurnaceGroup
from events.outcomes import AccountsClosed, DebtServiced, PlantRegistered
from events.state import State
from sim.results.tables.rows import DecisionRow, FurnaceRow, HotFlowRow, OwnerRow, PlantRow, PurchaseRow, as_rows


def furnace_rows(state: State) -> list[FurnaceRow]:
    found = []
    for made in state.operations.values():
        furnace = state.furnaces[made.furnace_id]
        plant = state.plants[furnace.plant_id]
        found.append((
            state.year, furnace.id, plant.id, plant.name, plant.group_id, state.groups[plant.group_id].name,
            furnace.country, furnace.technology, furnace.product, made.reductant,
            furnace.start_year, furnace.expiry_year, furnace.capacity_t, made.output_t,
            made.revenue_usd, made.materials_usd, made.energy_usd, made.carbon_usd, made.storage_usd,
            made.fixed_usd, made.debt_usd, made.subsidy_usd, made.result_usd, state.balances_usd[furnace.id],
            made.curve_usd_t, made.curve_t,
            made.scope1_t, made.scope2_t, made.scope3_t, made.captured_t,
            made.embedded_co2 if made.outputs_t else None, made.green_usd, made.quality_usd, made.fuel_rent_usd,
        ))  # fmt: skip
    return as_rows(FurnaceRow, found)


def purchases_of(state: State) -> list[tuple[str, Any]]:
    return [(made.furnace_id, made.inputs) for made in state.operations.values()]


def purchase_rows(year: int, bought: Iterable[tuple[str, Any]]) -> list[PurchaseRow]:
    """Rows from `purchases_of`, in which each purchase is a list."""
    return as_rows(PurchaseRow, [(year, buyer, name, *x) for buyer, inputs in bought for name, x in inputs.items()])


def hot_flow_rows(state: State) -> list[HotFlowRow]:
    buyers = state.operations.values()
    return as_rows(
        HotFlowRow, [(x.year, seller, x.furnace_id, t) for x in buyers for seller, t in x.hot_sources_t.items()]
    )


def plant_rows(
    state: State, registered: Sequence[PlantRegistered], added: Sequence[AddFurnaceGroup]
) -> Iterator[PlantRow]:
    started = [x.plant_id for x in added if state.plants[x.plant_id].furnace_ids[0] == x.furnace_id]
    for plant in map(state.plants.__getitem__, [*(x.plant_id for x in registered), *started]):
        owner = state.groups[plant.group_id]
        yield PlantRow(plant.id, plant.name, owner.id, owner.name, plant.country, plant.lat, plant.lon)


def owner_rows(
    state: State,
    furnaces: Sequence[FurnaceRow],
    serviced: Sequence[DebtServiced],
    decisions: Sequence[DecisionRow],
    accounts: Sequence[AccountsClosed] = (),
) -> Iterator[OwnerRow]:
    results, equity, one_off, borrowed = (defaultdict[str, int](int) for _ in range(4))
    for furnace in furnaces:
        results[furnace.owner_id] += furnace.result_usd
    for debt in serviced:
        results[state.owner_id(state.furnaces[debt.furnace_id])] -= debt.cost_usd
    for decision in decisions:
        if decision.decision != "Decline" and decision.matter in ("strategy", "expansion"):
            equity[decision.owner_id] += decision.equity_usd or 0
            one_off[decision.owner_id] += decision.cost_usd or 0
            borrowed[decision.owner_id] += decision.borrowed_usd or 0
    paid_out = {closed.group_id: (closed.tax_usd, closed.dividend_usd) for closed in accounts}
    for name, group in state.groups.items():
        cash = results[name], equity[name], state.treasuries_usd[name], one_off[name], borrowed[name]
        yield OwnerRow(state.year, name, group.name, *cash, *paid_out.get(name, (0, 0)))
