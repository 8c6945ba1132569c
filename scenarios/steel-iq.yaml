# yaml-language-server: $schema=scenario.schema.json
#
# The world under Steel-IQ's rules: a plain LP with a soft minimum, fixed demand, and prices from the cost curves.
# It is for comparison with that model. Its trade is a third of the real one; `world` is the one to use.
# Several figures are fitted to 2025, in place of a base year.
extends: world.yaml
name: steel-iq
description: World iron and steel under stated policies, in a market that follows Steel-IQ's specifications.

offer_curves: null
buying_habits: null
price_response: null
scrap_quality: null
fuel_supply: null
base_year: null
renovation_window: null
mothballing: null
investor_memory: null
pipeline: null
company_finance: null
local_limits: null

decisions:
  iron_build_limit_mt: 100
  steel_build_limit_mt: 100
  growth_bans: {china-capacity-swap: {swap: null}}
new_plants: {candidates_per_year: 15}

demand_mt: steel-iq/demand.csv
supply:
  scrap: {price_usd_t: steel-iq/scrap_price.csv}
energy:
  gas_gj: {price_usd: steel-iq/gas_price.csv}
technologies:
  BOF: {feeds: {scrap: {max_share: 0.2}}}  # fitted: more scrap then means more electric furnaces
transport:
  freight:
    steel: {handling_usd_t: 55}  # fitted: it stands for all that favours a mill at home
market:
  lasting_premium_usd_t: 50  # about what a new furnace costs a year beyond a renovated one
  availability: {USA: 0.8}  # fitted, like the soft minimum
  soft_minimum: {default: 0.65, IRN: 0.45, UKR: 0.25, LBY: 0.4, PRK: 0.05, SYR: 0.05, VEN: 0.05}
quotas:
  iran-sanctions: null
fleet:
  routes: {direct_reduction: {SWE: DRI, FIN: DRI}}
  untracked: steel-iq/fleet_untracked.csv
