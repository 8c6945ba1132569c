"""Each event of the log as a sentence."""

from events import base
from events import decisions as d
from events import outcomes as o
from events.base import Event
from sim.audit.wording import mass, meaning, money, refusal
from sim.pages.views.formats import CO2, number, words


def sentence(event: Event) -> str:
    text = _decision(event) or _outcome(event)
    why = getattr(event, "evidence", d.NO_EVIDENCE)
    if why.chosen in why.npv_musd:
        text += f" The NPV of {why.chosen} is {why.npv_musd[why.chosen]:,.1f} million USD."
    return text + " The scenario pins this." * (why.pinned and meaning("pinned") not in text)


def _decision(x: Event) -> str:
    match x:
        case d.Renovate() | d.ExtendLife():
            verb = "renovates" if isinstance(x, d.Renovate) else "extends its life"
            return (
                f"{x.furnace_id} {verb} for {money(x.investment.capex_usd)}, to run through {x.investment.expiry_year}."
            )
        case d.ChangeTechnology():
            return f"{x.furnace_id} switches from {x.old_technology} to {_order(x.investment)}."
        case d.AddFurnaceGroup():
            return f"{x.furnace_id} is ordered: {_order(x.investment)}."
        case d.PutOffRenovation():
            return f"{x.furnace_id} puts off its renovation for {money(x.cost_usd)}: {meaning(x.reason)}."
        case d.Mothball() | d.Close():
            return f"{x.furnace_id} {'closes' if isinstance(x, d.Close) else 'is mothballed'}: {meaning(x.reason)}."
        case d.Restart():
            return f"{x.furnace_id} restarts, for {money(x.cost_usd)}."
        case d.Borrow():
            return f"The owner of {x.furnace_id} borrows {money(x.loan.principal_usd)} for its equity."
        case d.PlanRetirement():
            return f"{x.furnace_id} is to retire after {x.last_year}."
        case d.ListProject():
            units = " and ".join(f"{mass(t)} of {name}" for name, t in x.capacities_t.items())
            return f"A project of {units} is announced for {x.start_year}."
        case d.CancelProject():
            return f"The project {x.project_id} is cancelled: {meaning(x.reason)}."
        case d.ConsiderPlant():
            return f"New entrants consider a {x.technology} plant of {mass(x.capacity_t)} a year."
        case d.AnnouncePlant():
            return "The new plant is announced."
        case d.DiscardPlant():
            return f"The new plant is discarded: {meaning(x.reason)}."
        case d.Decline():
            return f"{x.agent_id} {refusal(x.matter, x.gate)}: {meaning(x.gate)}."
    return ""


def _order(new: d.Investment) -> str:
    return f"{new.technology}, {mass(new.capacity_t)} a year from {new.start_year}, for {money(new.capex_usd)}"


def _outcome(x: Event) -> str:
    match x:
        case base.RunForked():
            return (
                f"The run forks from the log {x.parent_sha256[:12]}, and goes on under '{x.scenario.name}' as changed."
            )
        case base.ModelChanged():
            return f"Model {x.model} carries the run on from model {x.old_model}."
        case base.YearOpened():
            return f"{x.year} begins."
        case base.YearCommitted():
            return f"{x.year} is committed to the log."
        case o.GroupFounded():
            return f"The company enters with {money(x.treasury_usd)}."
        case o.PlantRegistered():
            return f"The plant {x.plant_id} enters the fleet."
        case o.FurnaceRegistered():
            until = f"paid for through {x.expiry_year}{' (assumed)' * x.date_assumed}"
            return f"{x.furnace_id} enters: {x.technology}, {mass(x.capacity_t)} a year since {x.start_year}, {until}."
        case o.ConstructionFinished():
            return f"The building of {x.furnace_id} is finished."
        case o.MarketCleared():
            return (
                f"The market clears a demand of {mass(sum(x.demand_t.values()))}, and leaves {mass(x.unmet_t)} unmet."
            )
        case o.GoodsShipped():
            paid = {"freight": x.freight_usd, "tariffs": x.tariff_usd, "border charges": x.border_charge_usd}
            costs = "".join(f", {name} {money(usd)}" for name, usd in paid.items() if usd)
            verb = "stay at home" if x.origin == x.destination else "are shipped"
            return f"{mass(x.t)} of {words(x.commodity).lower()} {verb}{costs}."
        case o.PricesSet():
            prices = (f"{number(usd)} USD/t for {name}" for name, usd in x.world_usd_t.items())
            return f"World prices are {' and '.join(prices)}."
        case o.FurnaceOperated():
            result = f"{'loses' if x.result_usd < 0 else 'earns'} {money(abs(x.result_usd))}"
            return f"{x.furnace_id} makes {mass(x.output_t)}, emits {mass(x.scope1_t)} of {CO2} and {result}."
        case o.DebtServiced():
            return f"{x.furnace_id} does not run, and costs {money(x.cost_usd)} in debt service and care."
        case o.EnergyBilled():
            return f"Its furnaces pay {', '.join(f'{money(usd)} for {name}' for name, usd in x.usd.items())}."
        case o.AccountsClosed():
            return f"It pays {money(x.tax_usd)} in tax and {money(x.dividend_usd)} in dividends."
        case o.SitePassedOver():
            return f"The site {x.site_id} is passed over for {x.product}: {meaning(x.gate)}."
        case o.PlantValued():
            return f"The new plant is valued at {money(x.npv_usd)}."
    raise NotImplementedError(f"{type(x).__name__} has no sentence")
