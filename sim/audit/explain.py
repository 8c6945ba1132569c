"""The story of a furnace, plant or company: what it made, paid and earned, what it weighed, and what stopped it."""

from collections.abc import Iterator
from pathlib import Path

from events.errors import InputError
from events.inputs.values import in_year
from events.state import State
from sim.audit import wording
from sim.audit.finding import find
from sim.audit.site_story import site_story
from sim.audit.story import Story
from sim.audit.track_record import TrackRecord
from sim.audit.wording import counted, mass, money
from sim.results.run import Run, open_run
from sim.results.tables import Tables
from sim.results.tables.rows import DecisionRow, FurnaceRow


def story(run: str | Path | Run | Tables, id: str, year: int | None = None) -> Story:
    """`id` is an id or part of a name. The story runs up to `year`, and dwells on it."""
    tables = run if isinstance(run, Tables) else open_run(run).tables
    if not tables.summary:
        raise InputError("This run has no committed year, so there is nothing to explain. Resume it first.")
    first, last = tables.summary[0].year, tables.summary[-1].year
    if year is not None and not first <= year <= last:
        raise InputError(f"--year {year}: this run holds {first} to {last}. Give one of those.")
    if (subject := find(tables.state, id)).kind == "site":
        return site_story(tables, subject, year or last)
    record = TrackRecord(tables, subject, year)
    title, *paragraphs = {"furnace": _furnace, "plant": _plant, "company": _company}[record.subject.kind](record)
    parts = (record.furnaces(), *record.weighed(), record.decision_history(), record.inputs(), record.history())
    return Story(title, tuple(filter(None, paragraphs)), tuple(part for part in parts if part.rows))


def _furnace(record: TrackRecord) -> Iterator[str]:
    state, year = record.tables.state, record.year
    furnace = state.furnaces[record.subject.id]
    plant = state.plants[furnace.plant_id]
    # The state is the last year's, so what the furnace was in an earlier year comes from its rows.
    first = next((row for row in record.tables.furnaces if row.furnace_id == furnace.id), furnace)
    then = record.books[-1] if record.books else first
    label = getattr(state.scenario.technologies.get(then.technology), "label", "") or then.technology
    yield f"{furnace.id}: {label} at {plant.name}, {_country(state, plant.country)}, in {year}"
    owned = (
        f"It belongs to {state.groups[plant.group_id].name} and has a capacity of {mass(furnace.capacity_t)} a year."
    )
    if not record.books:
        yield f"{owned} It does not run yet: its first year is {first.start_year}."
    elif not record.running and not any(row.decision == "Close" and row.year < year for row in record.decisions):
        yield f"{owned} It is mothballed: it last ran in {record.books[-1].year}."
    elif not record.running:
        yield f"{owned} It no longer runs: its last year was {record.books[-1].year}."
    else:
        yield f"{owned} It has run as {then.technology} since {then.start_year}."
        yield f"{_year_of_work(record)} {_standing(record, record.running[0])}"
        yield _why_it_produces(record, record.running[0])
        yield _market_terms(record)
    yield " ".join(_decision(row, record) for row in record.decided or record.decisions[-1:])
    if record.running and all(row.decision == "Decline" for row in record.decided):
        yield _staying_power(record, record.running[0])


def _plant(record: TrackRecord) -> Iterator[str]:
    state = record.tables.state
    plant = state.plants[record.subject.id]
    yield f"{plant.name} ({plant.id}), {_country(state, plant.country)}, in {record.year}"
    yield f"It belongs to {state.groups[plant.group_id].name} ({plant.group_id}). {_year_of_work(record)}"
    yield _market_terms(record)
    yield _assumed_dates(record)
    yield from (_decision(row, record) for row in record.decided or record.decisions[-1:])


def _assumed_dates(record: TrackRecord) -> str:
    furnaces = record.tables.state.furnaces
    met = {row.agent_id for row in record.tables.decisions if row.date_assumed and row.year >= record.year}
    names = [row.furnace_id for row in record.running if furnaces[row.furnace_id].date_assumed or row.furnace_id in met]
    text = f"No source states when these are due for renovation, so the date is assumed: {', '.join(names)}."
    return text if names else ""


def _company(record: TrackRecord) -> Iterator[str]:
    yield f"{record.subject.name} ({record.subject.id}) in {record.year}"
    plants, countries = {row.plant_id for row in record.running}, sorted({row.iso3 for row in record.running})
    runs = f"It runs {counted(len(plants), 'plant')} in {', '.join(countries)}. " if plants else ""
    treasury = record.treasuries().get(record.year)
    ends = "" if treasury is None else f" Its treasury ends the year at {money(treasury)}."
    yield f"{runs}{_year_of_work(record)}{ends}"
    yield _accounts(record)
    yield from (_decision(row, record) for row in record.decided)
    closed = {row.agent_id for row in record.decisions if row.decision == "Close" and row.year == record.year}
    if closed:
        left = sum(row.furnace_id not in closed for row in record.running)
        yield f"At the year's end it closes {counted(len(closed), 'furnace group')}, which leaves {left or 'none'}."


def _accounts(record: TrackRecord) -> str:
    for row in record.tables.owners:
        if (row.year, row.owner_id) == (record.year, record.subject.id) and record.scenario().company_finance:
            paid = f"It pays {money(row.tax_usd)} in tax and {money(row.dividend_usd)} in dividends"
            return f"{paid}, and borrows {money(row.borrowed_usd)} for equity." if row.borrowed_usd else f"{paid}."
    return ""


def _country(state: State, iso3: str) -> str:
    return state.scenario.countries[iso3].name


def _year_of_work(record: TrackRecord) -> str:
    rows = record.running
    if not rows:
        return f"It has no furnace at work in {record.year}."
    made = []
    for product in sorted({row.product for row in rows}):
        output = sum(row.output_t for row in rows if row.product == product)
        capacity = sum(row.capacity_t for row in rows if row.product == product)
        made.append(f"{mass(output)} of {product} ({output / capacity:.0%} of capacity)")
    result = sum(row.result_usd for row in rows)
    return (
        f"In {record.year} it made {' and '.join(made)}, emitted {mass(sum(row.co2_direct_t for row in rows))} "
        f"of CO2 directly, and {'lost' if result < 0 else 'earned'} {money(abs(result))}."
    )


def _standing(record: TrackRecord, row: FurnaceRow) -> str:
    """A furnace's selling price, and its place on the world's cost curve."""
    sold = f"It sold at {row.revenue_usd / row.output_t:,.0f} USD/t. " if row.output_t else ""
    peers = [
        (x.curve_usd_t, x.curve_t) for x in record.tables.furnaces if x.year == row.year and x.product == row.product
    ]
    total = sum(t for cost, t in peers if cost is not None)
    if row.curve_usd_t is None or not total:
        return sold.strip()
    cheaper = sum(t for cost, t in peers if cost is not None and cost < row.curve_usd_t)
    return (
        f"{sold}Its place on the cost curve is {row.curve_usd_t:,.0f} USD/t; "
        f"{cheaper / total:.0%} of the world's {row.product} capacity is cheaper."
    )


def _why_it_produces(record: TrackRecord, row: FurnaceRow) -> str:
    """A furnace's margin over running costs, and what sets its output."""
    if not row.output_t:
        return ""
    margin = row.result_usd + row.fixed_usd + row.debt_usd
    text = (
        f"Its revenue {'fell short of' if margin < 0 else 'exceeded'} its materials, energy and carbon by "
        f"{money(abs(margin))}; fixed costs and debt, which are due at any output, took "
        f"{money(row.fixed_usd + row.debt_usd)}."
    )
    scenario = record.scenario()
    if scenario.offer_curves:
        return f"{text} {_offer(record, row)}"
    least = in_year(scenario.places().spread(scenario.market.soft_minimum)[row.iso3], row.year)
    if abs(row.output_t - least * row.capacity_t) <= 1:  # tonnes are rounded
        text += " It made just the least that the market asks of an open furnace (market.soft_minimum)."
    return text


def _offer(record: TrackRecord, row: FurnaceRow) -> str:
    fit, technology = record.tables.state.fit, record.scenario().technologies[row.technology]
    text = "It asks more the fuller it runs, and stopped where its next tonne would ask more than the price"
    if fit and (adder := fit.adder_usd_t(row.iso3, technology)):
        return f"{text}; the fit to {fit.year} adds {adder:+,.0f} USD/t to its route's offers here, which nobody pays."
    return f"{text}."


def _market_terms(record: TrackRecord) -> str:
    """What mandates, scrap quality and scarce fuel did to the books, and the price to the country's demand."""
    rows, said = record.running, []
    if green := sum(row.green_premium_usd for row in rows):
        said.append(f"Its revenue includes {money(green)} of green premium on certificates.")
    if quality := sum(row.quality_usd for row in rows):
        gain, charge = ("gains", "less") if quality > 0 else ("loses", "more")
        said.append(
            f"Its revenue {gain} {money(abs(quality))} for a charge with {charge} scrap than its country's ceiling."
        )
    if rent := sum(row.fuel_rent_usd for row in rows):
        said.append(f"Its energy bill includes {money(rent)} above listed prices, as fuel is scarce there.")
    for home in record.tables.countries if rows else ():
        if (home.year, home.iso3) == (record.year, rows[0].iso3) and home.forgone_mt > 0.001 * home.demand_mt:
            said.append(
                f"At that year's price, {home.country} forgoes {mass(round(home.forgone_mt * 1e6))} of its demand."
            )
    return " ".join(said)


def _decision(row: DecisionRow, record: TrackRecord) -> str:
    subject, who = record.subject, row.agent_id
    if subject.kind == "company" and row.decision == "AddFurnaceGroup":
        who = f"it (as {row.agent_id})"
    elif subject.kind == "furnace" or row.agent_id == subject.id:
        who = "it"
    other = row.agent_id if who == "it" and row.agent_id != subject.id else row.partner_id
    text = f"In {row.year}{f', weighed with {other},' if other else ''} {who} {wording.action(row)}"
    text += f": {why}" if (why := wording.reason(row)) else ""
    text += f" (it {luck})." if (luck := wording.luck(row)) else "."
    if row.capex_usd is not None and row.equity_usd is not None:
        text += f" That costs {money(row.capex_usd)}, of which {money(row.equity_usd)} is equity."
        text += f" Subsidies: {', '.join(wording.subsidies(row))}." if row.subsidies else ""
    text += f" Its owner borrows {money(row.borrowed_usd)} of that equity." if row.borrowed_usd else ""
    text += f" That costs {money(row.cost_usd)}." if row.cost_usd else ""
    text += f" It has lost money for {counted(row.loss_years, 'year')} running." if row.loss_years else ""
    text += f" It spends {mass(row.credits_t)} of swap credits." if row.credits_t and row.credits_t > 0 else ""
    text += f" {wording.bill(row)}" if row.bill_of_materials else ""
    return text


def _staying_power(record: TrackRecord, row: FurnaceRow) -> str:
    """Why a furnace that decided nothing is still there."""
    done = {decision.decision: decision for decision in record.decisions if decision.agent_id == row.furnace_id}
    gates = {decision.gate for decision in record.decided}
    if "switching" in gates and (switch := done.get("ChangeTechnology")):
        return f"It runs until the {switch.new_technology} ordered in {switch.year} starts, in {switch.start_year}."
    if "retiring" in gates:
        return f"It runs through {record.tables.state.furnaces[row.furnace_id].last_year}, as planned."
    renovation = done.get("Renovate")
    paid = (
        f"Its renovation of {renovation.year}" if renovation and renovation.year >= row.start_year else "Its campaign"
    )
    window, rules = record.scenario().renovation_window, record.scenario().mothballing
    if window or rules:
        assumed = record.tables.state.furnaces[row.furnace_id].date_assumed or any(
            x.date_assumed and x.agent_id == row.furnace_id and x.year == row.expiry_year
            for x in record.tables.decisions
        )
        text = f"{paid} is paid for through {row.expiry_year}{', an assumed date' * assumed}."
        text += f" It can then put off a renovation for up to {counted(window.years, 'year')}." if window else ""
        text += f" It may be mothballed after {counted(rules.loss_years, 'year')} of losses." if rules else ""
        return f"{text} Its results in this run add up to {money(row.balance_usd)}."
    return (
        f"{paid} is paid for through {row.expiry_year}, when it must renovate, switch or close. Until then it stops "
        "only for a switch, with a furnace that it is tied to, or when its losses exceed what it would cost to build. "
        f"Its results in this run add up to {money(row.balance_usd)}."
    )
