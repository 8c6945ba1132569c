"""The conservation rules that a log can show, worked out afresh from its events and its scenario.

They share no code with the market or the agents. The log holds whole tonnes and dollars, so a sum may be off by
half a unit for each of its terms, and each rule allows just that.
"""

from collections.abc import Callable, Iterator

from sim.audit.rules import capacity, curves, flows, limits, money, plants, recipes, records
from sim.audit.rules.year import Year

RULES: dict[str, Callable[[Year], Iterator[str]]] = {
    "records": records.events_agree_with_the_inputs,
    "demand": flows.deliveries_and_unmet_demand_equal_demand,
    "supply": flows.what_leaves_a_country_was_made_or_on_offer,
    "hot_flows": flows.hot_flows_balance_within_the_radius,
    "quotas": flows.quotas_and_regional_limits_hold,
    "market_audit": flows.the_market_passed_its_own_audit,
    "recipes": recipes.output_follows_the_recipe,
    "emissions": recipes.energy_and_emissions_follow_the_recipe,
    "books": money.books_are_amounts_times_prices,
    "iron_payments": money.buyers_pay_what_sellers_book,
    "treasuries": money.treasuries_move_by_results_less_equity,
    "running_costs": curves.no_furnace_runs_below_its_running_cost,
    "forgone_demand": curves.forgone_demand_follows_its_price,
    "habits": curves.steel_trade_follows_its_habits,
    "scrap_quality": limits.scrap_keeps_under_its_ceiling,
    "fuel_supply": limits.fuel_keeps_to_its_supply,
    "mandates": limits.mandates_are_met_or_bought_out,
    "reshuffling": limits.border_charges_count_the_countrys_mean,
    "capacity": capacity.capacity_moves_by_starts_and_closures,
    "build_limits": capacity.orders_fit_the_build_limits,
    "co2_storage": capacity.capture_never_grows_past_the_storage,
    "renovation_window": plants.renovations_wait_within_their_window,
    "mothballing": plants.furnaces_idle_before_they_close,
    "pipeline": plants.projects_are_built_as_announced,
    "pins": plants.pins_are_followed,
    "local_limits": plants.orders_fit_the_local_limits,
    "swaps": plants.swaps_are_paid_in_closures,
    "company_finance": money.tax_dividends_and_loans_follow_the_rules,
    "energy_bills": money.energy_bills_add_up_to_the_books,
}
"""Each rule gives the year's breaches, in words."""
