"""One year's rows about furnaces, plants and their owners."""

from collections import Counter
from collections.abc import Iterator, Sequence

import msgspec

from events.base import Event
from events.decisions import AddFurnaceGroup
from events.outcomes import AccountsClosed, DebtServiced, PlantRegistered
from events.state import State
from sim.results.tables.rows import DecisionRow, FurnaceRow, HotFlowRow, OwnerRow, PlantRow, PurchaseRow


def furnace_rows(state: State) -> Iterator[FurnaceRow]:
    for made in state.operations.values():
        furnace = state.furnaces[made.furnace_id]
        plant = state.plants[furnace.plant_id]
        yield FurnaceRow(
            state.year, furnace.id, plant.id, plant.name, plant.group_id, state.groups[plant.group_id].name,
            furnace.country, furnace.technology, furnace.product, made.reductant,
            furnace.start_year, furnace.expiry_year, furnace.capacity_t, made.output_t,
            made.revenue_usd, made.materials_usd, made.energy_usd, made.carbon_usd, made.storage_usd,
            made.fixed_usd, made.debt_usd, made.subsidy_usd, made.result_usd, state.balances_usd[furnace.id],
            made.curve_usd_t, made.curve_t,
            made.scope1_t, made.scope2_t, made.scope3_t, made.captured_t,
            made.embedded_co2 if made.outputs_t else None, made.green_usd, made.quality_usd, made.fuel_rent_usd,
        )  # fmt: skip


def packed_purchases(state: State) -> bytes:
    return msgspec.msgpack.encode((state.year, [(made.furnace_id, made.inputs) for made in state.operations.values()]))


def purchase_rows(packed: bytes) -> list[PurchaseRow]:
    year, bought = msgspec.msgpack.decode(packed)
    return [PurchaseRow(year, furnace_id, name, *x) for furnace_id, inputs in bought for name, x in inputs.items()]


def hot_flow_rows(state: State) -> list[HotFlowRow]:
    return [
        HotFlowRow(state.year, source_id, made.furnace_id, t)
        for made in state.operations.values()
        for source_id, t in made.hot_sources_t.items()
    ]


def plant_rows(state: State, events: Sequence[Event]) -> Iterator[PlantRow]:
    for event in events:
        if isinstance(event, PlantRegistered) or (
            isinstance(event, AddFurnaceGroup) and state.plants[event.plant_id].furnace_ids[0] == event.furnace_id
        ):
            plant = state.plants[event.plant_id]
            owner = state.groups[plant.group_id]
            yield PlantRow(plant.id, plant.name, owner.id, owner.name, plant.country, plant.lat, plant.lon)


def owner_rows(
    state: State,
    furnaces: Sequence[FurnaceRow],
    serviced: Sequence[DebtServiced],
    decisions: Sequence[DecisionRow],
    accounts: Sequence[AccountsClosed] = (),
) -> Iterator[OwnerRow]:
    results, equity, one_off, borrowed = Counter[str](), Counter[str](), Counter[str](), Counter[str]()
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
