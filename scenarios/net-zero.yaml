# yaml-language-server: $schema=scenario.schema.json
#
# Carbon prices follow the IEA's Net Zero Emissions scenario. The rest are model-labelled estimates in its spirit.
extends: world.yaml
name: net-zero
description: High carbon prices everywhere, clean power, cheaper hydrogen and no new unabated coal iron after 2030.

carbon:
  price_usd_t: world/net_zero_carbon_price.csv
  free_allocation:  # the EEA and Switzerland keep their own, faster path
    default: {2025: 1.0, 2035: 0.0}
    East Asia: {2025: 1.0, 2035: 0.0}
    GBR: {2025: 0.9, 2035: 0.0}
    CAN: {2025: 0.9, 2035: 0.0}

energy:
  electricity_mwh: {indirect_co2_t: world/net_zero_grid_co2.csv}
  hydrogen_kg: {price_usd: world/net_zero_hydrogen_price.csv}
  charcoal_t: {price_usd: {2025: 300, 2035: 500, 2050: 700}}  # every sector bids for biomass

co2_storage:
  limit_mt: world/net_zero_co2_storage.csv

technologies:
  BF: {last_year: 2030}
  SR: {last_year: 2030}
  DRI-coal: {last_year: 2030}
