# yaml-language-server: $schema=scenario.schema.json
#
# A tutorial: three countries and five plants, in round numbers that can be checked by hand.
# The countries are real; the plants and all figures are made up.
#
#   python -m sim check scenarios/tiny.yaml
#   python -m sim scenarios/tiny.yaml
#   python -m sim scenarios/tiny.yaml --set tariffs.us-steel.usd_t=0
#
# Keys end in their unit. Most numbers can be written in any of these ways:
#   50                                         everywhere, in every year
#   {2025: 50, 2035: 150}                      a straight line between the years, level outside them
#   {default: 0, DEU: {2025: 50, 2035: 150}}   by place; the smallest place that holds a country wins
name: tiny
description: Three countries and five plants, small enough to check by hand.
start_year: 2025
end_year: 2035

# Countries go by ISO 3166 alpha-3 code. A region can stand wherever a country can.
countries:
  BRA: {name: Brazil, region: Americas, lat: -20, lon: -44, domestic_km: 200}
  DEU: {name: Germany, region: Europe, lat: 51, lon: 7, domestic_km: 200}
  USA: {name: United States, region: Americas, lat: 35, lon: -88, domestic_km: 200}

# 9 Mt in 2025 against 12 Mt of steel furnaces. By 2035 it is 11 Mt, and the market is tight unless someone builds.
demand_mt:
  BRA: {2025: 1, 2035: 2}
  DEU: 4
  USA: {2025: 4, 2035: 5}

# A hot commodity names its `cold` form and moves only between furnaces within 5 km. Cold ones go anywhere.
commodities:
  ore: {freight: bulk}
  scrap: {freight: metal}
  hot_metal: {product: iron, cold: pig_iron}
  pig_iron: {product: iron, freight: metal, reference_price_usd_t: 350}
  dri: {product: iron, cold: hbi}
  hbi: {product: iron, freight: metal, reference_price_usd_t: 350}
  steel: {product: steel, freight: metal, reference_price_usd_t: 500}

# Only Brazil has ore. There is scrap for about 60% of the steel; the rest needs iron.
supply:
  ore:
    commodity: ore
    capacity_mt: {BRA: 20}
    price_usd_t: {BRA: 80}
  scrap:
    commodity: scrap
    capacity_mt: {BRA: {2025: 1, 2035: 2}, DEU: 2, USA: {2025: 3, 2035: 4}}
    price_usd_t: 300

energy:
  coal_t: {price_usd: 200}
  gas_gj: {price_usd: {default: 10, USA: 5}}
  electricity_mwh:
    price_usd: {default: 60, DEU: 100}
    indirect_co2_t: {default: 0.4, BRA: 0.1}

# A feed's `ratio` is the tonnes of it that would make one tonne of output alone; shares bound the mix.
# `energy` and `co2_t` are per tonne of output; capex and fixed opex are per tonne of yearly capacity.
technologies:
  # A tonne of German hot metal in 2025, before fixed opex:
  #   ore 1.5 x (80 + 15 freight) + coal 0.7 x 200 + carbon 2 x 20 = 322.50 USD
  BF:
    label: Blast furnace
    colour: "#4d4d4d"
    product: iron
    tags: [blast_furnace]
    feeds:
      ore: {ratio: 1.5, outputs: [hot_metal]}
    energy: {coal_t: 0.7}
    co2_t: 2.0
    capex_usd_t: 600
    renovation_share: 0.25  # a renovation costs 150 USD/t and buys another lifetime
    fixed_opex_usd_t: 40
    switch_to: {DRI: 1.0}  # at this share of the new technology's capex
  # A tonne of American DRI, before fixed opex:
  #   ore 1.5 x (80 + 15 freight) + gas 10 x 5 + power 0.1 x 60 = 198.50 USD
  DRI:
    label: Direct reduction with gas
    colour: "#cc79a7"
    product: iron
    tags: [dri]
    feeds:
      ore: {ratio: 1.5, outputs: [dri]}
    energy: {gas_gj: 10, electricity_mwh: 0.1}
    co2_t: 0.5
    capex_usd_t: 500
    renovation_share: 0.25
    fixed_opex_usd_t: 40
  BOF:
    label: Basic oxygen furnace
    colour: "#a6a6a6"
    product: steel
    feeds:
      hot_metal: {ratio: 1.1, outputs: [steel], min_share: 0.7}  # so it needs a blast furnace next door
      scrap: {ratio: 1.1, outputs: [steel], max_share: 0.3}
    energy: {electricity_mwh: 0.1}
    co2_t: 0.2
    capex_usd_t: 200
    renovation_share: 0.25
    fixed_opex_usd_t: 50
    switch_to: {EAF: 1.0}
  # A tonne of American steel from home scrap, before fixed opex:
  #   scrap 1.1 x (300 + 10 freight) + power 0.5 x 60 = 371 USD
  EAF:
    label: Electric arc furnace
    colour: "#0072b2"
    product: steel
    tags: [eaf]
    feeds:
      scrap: {ratio: 1.1, outputs: [steel]}
      dri: {ratio: 1.1, outputs: [steel]}
      hbi: {ratio: 1.1, outputs: [steel], energy: {electricity_mwh: 0.2}}  # cold iron takes more power
      pig_iron: {ratio: 1.1, outputs: [steel], max_share: 0.4}
    energy: {electricity_mwh: 0.5}
    co2_t: 0.1
    capex_usd_t: 300
    renovation_share: 0.5
    fixed_opex_usd_t: 50

# Across a border, freight is handling + sea + land: ore from Brazil costs 5 + 10 x 1 = 15 USD/t.
# At home it is the land rate over `domestic_km`: scrap and steel cost 0.2 x 50 = 10 USD/t.
transport:
  freight:
    bulk: {handling_usd_t: 5, sea_usd_t_1000km: 1, land_usd_t_1000km: 20}
    metal: {handling_usd_t: 20, sea_usd_t_1000km: 2, land_usd_t_1000km: 50}
  distances:
    - {origin: BRA, destination: DEU, sea_km: 10000, land_km: 0}
    - {origin: BRA, destination: USA, sea_km: 10000, land_km: 0}
    - {origin: DEU, destination: USA, sea_km: 10000, land_km: 0}

# A furnace bids its running costs, plus its fixed opex and the yearly cost of renovation spread over 80% of its
# capacity. The world price is the bid of the dearest furnace that demand needs, with its inputs.
market:
  normal_utilisation: 0.8
  sustaining_capital: true
  scarcity_rents: true  # scrap that runs short sells above its asking price
  shortage_premium_usd_t: 60

# Policies have names, so that `--set` or a scenario that `extends` this one can change or remove them.
tariffs:
  us-steel: {destination: USA, commodity: steel, usd_t: 100}

carbon:
  price_usd_t: {default: 0, DEU: {2025: 20, 2035: 60}}

finance:
  cost_of_debt: 0.05
  cost_of_equity: 0.10
  lifetime_years: 20
  construction_years: 2

# Additions come 0.5 Mt at a time. Each limit is what the whole world may start in a year, switches included.
decisions:
  unit_size_mt: 0.5
  iron_build_limit_mt: 6
  steel_build_limit_mt: 6
  new_plant_share: 0.2

new_plants:
  candidates_per_year: 1
  sites:
    pecem: {name: Pecém, country: BRA, lat: -3.6, lon: -38.9}
    corpus-christi: {name: Corpus Christi, country: USA, lat: 27.9, lon: -97.3}

# One row a furnace group; rows with one `plant_id` share a site, and plants with one `owner` share a treasury.
# The Ruhr works began in 1989, so its second life of 20 years ends with 2028: renovate, switch or close.
fleet:
  furnaces:
    - {plant_id: ruhr, owner: Rhein, country: DEU, lat: 51.5, lon: 6.7,
       technology: BF, capacity_mt: 4, start_year: 1989}
    - {plant_id: ruhr, owner: Rhein, country: DEU, lat: 51.5, lon: 6.7,
       technology: BOF, capacity_mt: 4, start_year: 1989}
    - {plant_id: saxony, owner: Rhein, country: DEU, lat: 51.3, lon: 13.3,
       technology: EAF, capacity_mt: 1, start_year: 2018}
    - {plant_id: gulf, owner: Delta, country: USA, lat: 30, lon: -91,
       technology: DRI, capacity_mt: 2, start_year: 2020}
    - {plant_id: gulf, owner: Delta, country: USA, lat: 30, lon: -91,
       technology: EAF, capacity_mt: 2, start_year: 2020}
    - {plant_id: midwest, owner: Lakes, country: USA, lat: 41, lon: -86,
       technology: EAF, capacity_mt: 3, start_year: 2013}
    - {plant_id: minas, owner: Serra, country: BRA, lat: -20, lon: -44,
       technology: EAF, capacity_mt: 2, start_year: 2016}
