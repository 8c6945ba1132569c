# yaml-language-server: $schema=scenario.schema.json
#
# World iron and steel under stated policies. Money is in real 2025 USD. tiny.yaml explains the notation.
# Each table under world/ opens with its unit and sources, and docs/data.md lists them all.
# A figure in this file is a model-labelled estimate unless a comment names its source.
name: world
description: World iron and steel under stated policies, without a carbon border charge.
start_year: 2025
end_year: 2050

# Regions: Africa, China, East Asia, Eurasia, Europe, Latin America, Middle East, North America, Oceania,
# South Asia and Southeast Asia.
countries: world/countries.csv

# Cyprus, Malta, Iceland and Liechtenstein use too little steel to be modelled.
blocs:
  EU: [AUT, BEL, BGR, CZE, DEU, DNK, ESP, EST, FIN, FRA, GRC, HRV, HUN, IRL, ITA, LTU, LUX, LVA, NLD, POL, PRT, ROU,
       SVK, SVN, SWE]
  EEA: [AUT, BEL, BGR, CZE, DEU, DNK, ESP, EST, FIN, FRA, GRC, HRV, HUN, IRL, ITA, LTU, LUX, LVA, NLD, POL, PRT, ROU,
        SVK, SVN, SWE, NOR]
  # The advanced economies of the IEA's outlooks: the OECD and the rest of the EU.
  Advanced: [AUT, BEL, BGR, CZE, DEU, DNK, ESP, EST, FIN, FRA, GRC, HRV, HUN, IRL, ITA, LTU, LUX, LVA, NLD, POL, PRT,
             ROU, SVK, SVN, SWE, NOR, AUS, CAN, CHE, CHL, COL, CRI, GBR, ISR, JPN, KOR, MEX, NZL, TUR, USA]

demand_mt: world/demand.csv

# Ore is under 60% Fe (low), 60-65% (mid) or over 65% (high). Its grade carries over into DRI.
commodities:
  ore_low: {freight: bulk, reference_price_usd_t: 87, upstream_co2_t: 0.02}
  ore_mid: {freight: bulk, reference_price_usd_t: 100, upstream_co2_t: 0.02}
  ore_high: {freight: bulk, reference_price_usd_t: 113, upstream_co2_t: 0.04}
  flux: {freight: bulk, reference_price_usd_t: 25, upstream_co2_t: 0.01}
  scrap: {freight: metal, reference_price_usd_t: 340, upstream_co2_t: 0.02}
  hot_metal: {product: iron, cold: pig_iron}
  pig_iron: {product: iron, freight: metal, reference_price_usd_t: 390}
  dri_mid: {product: iron, cold: hbi_mid}
  hbi_mid: {product: iron, freight: metal, reference_price_usd_t: 310}
  dri_high: {product: iron, cold: hbi_high}
  hbi_high: {product: iron, freight: metal, reference_price_usd_t: 350}
  liquid_iron: {product: iron, cold: electrolytic_iron}
  electrolytic_iron: {product: iron, freight: metal, reference_price_usd_t: 600}
  steel: {product: steel, freight: steel, reference_price_usd_t: 520}

supply:
  ore_low:
    commodity: ore_low
    capacity_mt: world/ore_low.csv#capacity_mt
    price_usd_t: world/ore_low.csv#price_usd_t
  ore_mid:
    commodity: ore_mid
    capacity_mt: world/ore_mid.csv#capacity_mt
    price_usd_t: world/ore_mid.csv#price_usd_t
  ore_high:
    commodity: ore_high
    capacity_mt: world/ore_high.csv#capacity_mt
    price_usd_t: world/ore_high.csv#price_usd_t
  ore_upgraded:  # bought only when the high grade runs out
    commodity: ore_high
    capacity_mt: world/ore_upgraded.csv#capacity_mt
    price_usd_t: world/ore_upgraded.csv#price_usd_t
  scrap:
    commodity: scrap
    capacity_mt: world/scrap.csv
    price_usd_t: world/scrap_price.csv
  flux:  # limestone, which no country runs short of
    commodity: flux
    capacity_mt: 500
    price_usd_t: 25

# Upstream CO2 is that of getting the fuel, methane included.
energy:
  coking_coal_t: {price_usd: world/coal_price.csv#coking, upstream_co2_t: 0.35}
  coal_t: {price_usd: world/coal_price.csv#other, upstream_co2_t: 0.25}
  charcoal_t: {price_usd: {2025: 300, 2050: 380}, upstream_co2_t: 0.3}
  gas_gj: {price_usd: world/gas_price.csv, upstream_co2_t: 0.01}
  electricity_mwh: {price_usd: world/power_price.csv, indirect_co2_t: world/grid_co2.csv}
  hydrogen_kg: {price_usd: world/hydrogen_price.csv}

# Recipes are per tonne of output, fitted to whole routes in the Mission Possible Partnership's steel model,
# the POSTED database and Transition Asia's DRI model. Carbon dissolved in iron is emitted in the steel furnace.
# Capex of a young technology is that of the first plants; `learning_rate` brings it down.
# `first_year` is the first year to order in, and 2300 means never.
# `switch_to` is a share of the new technology's capex: a retrofit with its relining is under half, a rebuild 0.9-1.
technologies:
  # Iron from coal. A blast furnace includes its coke ovens and sinter plant; leaner ore takes more coke.
  BF:
    label: Blast furnace
    colour: "#3b3b3b"
    product: iron
    tags: [blast_furnace]
    feeds:
      ore_low: {ratio: 1.70, outputs: [hot_metal], dependents: {flux: 0.17}, energy: {coking_coal_t: 0.06}, co2_t: 0.16}
      ore_mid: {ratio: 1.60, outputs: [hot_metal], dependents: {flux: 0.16}, energy: {coking_coal_t: 0.03}, co2_t: 0.08}
      ore_high: {ratio: 1.50, outputs: [hot_metal], dependents: {flux: 0.14}}
    energy: {coking_coal_t: 0.52, coal_t: 0.20, gas_gj: 0.3, electricity_mwh: 0.10}
    co2_t: 1.82
    capex_usd_t: 750
    renovation_share: 0.25
    fixed_opex_usd_t: 80
    switch_to: {BF-CCS: 0.45, BF-charcoal: 0.9, DRI: 0.9, DRI-H2: 0.9, DRI-CCS: 0.9, ESF: 0.9, SR: 0.9, SR-CCS: 0.9,
                MOE: 1.0, EW: 1.0}
  BF-CCS:
    label: Blast furnace with capture
    colour: "#7d7d7d"
    product: iron
    tags: [blast_furnace]
    feeds:
      ore_low: {ratio: 1.70, outputs: [hot_metal], dependents: {flux: 0.17}, energy: {coking_coal_t: 0.06}, co2_t: 0.16}
      ore_mid: {ratio: 1.60, outputs: [hot_metal], dependents: {flux: 0.16}, energy: {coking_coal_t: 0.03}, co2_t: 0.08}
      ore_high: {ratio: 1.50, outputs: [hot_metal], dependents: {flux: 0.14}}
    energy: {coking_coal_t: 0.52, coal_t: 0.20, gas_gj: 4.4, electricity_mwh: 0.35}
    co2_t: 0.55
    captured_t: 1.50  # IEAGHG 2013: 1.53 per tonne of coil
    capex_usd_t: 1100
    renovation_share: 0.27
    fixed_opex_usd_t: 105
    learning_rate: 0.02
    first_year: 2030
  BF-charcoal:
    label: Charcoal blast furnace
    colour: "#999933"
    product: iron
    tags: [blast_furnace]
    feeds:
      ore_mid: {ratio: 1.60, outputs: [hot_metal], dependents: {flux: 0.075}}
      ore_high: {ratio: 1.50, outputs: [hot_metal], dependents: {flux: 0.075}}
    energy: {charcoal_t: 0.70, electricity_mwh: 0.10}
    co2_t: 0.05  # the charcoal's own carbon is biogenic
    capex_usd_t: 300
    renovation_share: 0.22
    fixed_opex_usd_t: 80
    first_year: {default: 2300, BRA: 1800, ARG: 2030, MOZ: 2030}  # where plantations can feed it
  SR:  # needs no coke, but low-ash injection coal, priced here as a blend of the two coals
    label: Smelting reduction
    colour: "#b5651d"
    product: iron
    feeds:
      ore_low: {ratio: 1.65, outputs: [hot_metal], dependents: {flux: 0.11}}
      ore_mid: {ratio: 1.55, outputs: [hot_metal], dependents: {flux: 0.10}}
      ore_high: {ratio: 1.48, outputs: [hot_metal], dependents: {flux: 0.09}}
    energy: {coking_coal_t: 0.35, coal_t: 0.30, gas_gj: 0.1, electricity_mwh: 0.35}
    co2_t: 1.45
    capex_usd_t: 900
    renovation_share: 0.27
    fixed_opex_usd_t: 80
    learning_rate: 0.03
    first_year: 2030
    switch_to: {SR-CCS: 0.42}
  SR-CCS:
    label: Smelting reduction with capture
    colour: "#e6b87a"
    product: iron
    feeds:
      ore_low: {ratio: 1.65, outputs: [hot_metal], dependents: {flux: 0.11}}
      ore_mid: {ratio: 1.55, outputs: [hot_metal], dependents: {flux: 0.10}}
      ore_high: {ratio: 1.48, outputs: [hot_metal], dependents: {flux: 0.09}}
    energy: {coking_coal_t: 0.35, coal_t: 0.30, gas_gj: 0.1, electricity_mwh: 1.00}
    co2_t: 0.17
    captured_t: 1.28
    capex_usd_t: 1100
    renovation_share: 0.27
    fixed_opex_usd_t: 90
    learning_rate: 0.03
    first_year: 2030
  DRI-coal:  # small kilns, with the pellets or sized lump that they need
    label: Direct reduction in coal kilns
    colour: "#6b3410"
    product: iron
    tags: [dri]
    feeds:
      ore_mid: {ratio: 1.55, outputs: [dri_mid], dependents: {flux: 0.03}}
      ore_high: {ratio: 1.45, outputs: [dri_high], dependents: {flux: 0.03}}
    energy: {coal_t: 0.85, electricity_mwh: 0.10}
    co2_t: 2.00
    capex_usd_t: 450
    renovation_share: 0.27
    fixed_opex_usd_t: 115
    first_year: {default: 2300, IND: 1800, ZAF: 1800, UGA: 1800}
    switch_to: {DRI: 1.0, DRI-H2: 1.0, DRI-CCS: 1.0}

  # Iron from gas and hydrogen. A shaft needs pellets and ore is priced as fines, so each includes its pellet plant:
  # per tonne of DRI, 1 GJ of gas (or 0.3 MWh), 0.05 MWh, 100 USD of capex and 20 of fixed opex.
  DRI:
    label: Direct reduction with gas
    colour: "#cc79a7"
    product: iron
    tags: [dri]
    feeds:
      ore_mid: {ratio: 1.50, outputs: [dri_mid]}
      ore_high: {ratio: 1.42, outputs: [dri_high]}
    energy: {gas_gj: 1.0, electricity_mwh: 0.15}
    reductants:
      gas: {energy: {gas_gj: 10.0}, co2_t: 0.50}
      hydrogen_blend: {energy: {gas_gj: 7.0, hydrogen_kg: 17.4, electricity_mwh: 0.15}, co2_t: 0.35}  # 30% hydrogen
    co2_t: 0.06
    capex_usd_t: 600
    renovation_share: 0.27
    fixed_opex_usd_t: 75
    switch_to: {DRI-H2: 0.35, DRI-CCS: 0.42}
  DRI-CCS:
    label: Direct reduction with gas and capture
    colour: "#7b3294"
    product: iron
    tags: [dri]
    feeds:
      ore_mid: {ratio: 1.50, outputs: [dri_mid]}
      ore_high: {ratio: 1.42, outputs: [dri_high]}
    energy: {gas_gj: 11.0, electricity_mwh: 0.32}
    co2_t: 0.11
    captured_t: 0.45  # POSTED: 90% of the shaft's CO2
    capex_usd_t: 740
    renovation_share: 0.27
    fixed_opex_usd_t: 95
    learning_rate: 0.02
    first_year: 2028
  DRI-H2:
    label: Direct reduction with hydrogen
    colour: "#009e73"
    product: iron
    tags: [dri]
    feeds:
      ore_mid: {ratio: 1.50, outputs: [dri_mid]}
      ore_high: {ratio: 1.42, outputs: [dri_high]}
    energy: {hydrogen_kg: 58, electricity_mwh: 0.95}  # Transition Asia: 58 kg with electric heating
    co2_t: 0.02
    capex_usd_t: 660
    renovation_share: 0.27
    fixed_opex_usd_t: 75
    learning_rate: 0.03
    first_year: 2026

  # Iron from power. The smelter turns DRI of either grade into hot metal, which keeps a BOF in use.
  ESF:
    label: Electric smelting furnace
    colour: "#b8e0f5"
    product: iron
    feeds:
      dri_mid: {ratio: 1.19, outputs: [hot_metal], dependents: {flux: 0.07}}
      dri_high: {ratio: 1.15, outputs: [hot_metal], dependents: {flux: 0.07}}
      hbi_mid: {ratio: 1.19, outputs: [hot_metal], dependents: {flux: 0.07}, energy: {electricity_mwh: 0.15}}
      hbi_high: {ratio: 1.15, outputs: [hot_metal], dependents: {flux: 0.07}, energy: {electricity_mwh: 0.15}}
    energy: {coal_t: 0.05, electricity_mwh: 0.50}
    co2_t: 0.06
    capex_usd_t: 360
    renovation_share: 0.27
    fixed_opex_usd_t: 35
    learning_rate: 0.04
    first_year: 2028
  MOE:
    label: Molten oxide electrolysis
    colour: "#0b4f3f"
    product: iron
    feeds:
      ore_low: {ratio: 1.65, outputs: [liquid_iron], dependents: {flux: 0.03}}
      ore_mid: {ratio: 1.55, outputs: [liquid_iron], dependents: {flux: 0.03}}
      ore_high: {ratio: 1.48, outputs: [liquid_iron], dependents: {flux: 0.03}}
    energy: {electricity_mwh: 4.0}
    co2_t: 0.02
    capex_usd_t: 1350
    renovation_share: 0.27
    fixed_opex_usd_t: 65
    learning_rate: 0.10
    first_year: 2035
  EW:
    label: Electrowinning
    colour: "#8fdcae"
    product: iron
    feeds:
      ore_mid: {ratio: 1.55, outputs: [electrolytic_iron]}
      ore_high: {ratio: 1.48, outputs: [electrolytic_iron]}
    energy: {electricity_mwh: 3.5}
    co2_t: 0.0
    capex_usd_t: 1250
    renovation_share: 0.27
    fixed_opex_usd_t: 65
    learning_rate: 0.10
    first_year: 2035

  # Steel, cast but not rolled.
  BOF:
    label: Basic oxygen furnace
    colour: "#bdb8b0"
    product: steel
    feeds:
      hot_metal: {ratio: 1.10, outputs: [steel], min_share: 0.7, dependents: {flux: 0.045}, co2_t: 0.15}
      # A converter burns no fuel, so the heat of its hot metal limits the cold charge.
      scrap: {ratio: 1.10, outputs: [steel], max_share: 0.3, dependents: {flux: 0.045}}
      hbi_high: {ratio: 1.12, outputs: [steel], max_share: 0.1, dependents: {flux: 0.045}, co2_t: 0.05}
    energy: {gas_gj: 0.3, electricity_mwh: 0.10}
    co2_t: 0.04
    capex_usd_t: 250
    renovation_share: 0.25
    fixed_opex_usd_t: 65
    switch_to: {EAF: 0.9}
  EAF:
    label: Electric arc or induction furnace
    colour: "#1b8fc4"
    product: steel
    tags: [eaf]
    feeds:
      scrap: {ratio: 1.10, outputs: [steel], dependents: {flux: 0.045}}
      dri_high: {ratio: 1.12, outputs: [steel], dependents: {flux: 0.055}, energy: {electricity_mwh: 0.10}, co2_t: 0.05}
      hbi_high: {ratio: 1.12, outputs: [steel], dependents: {flux: 0.055}, energy: {electricity_mwh: 0.25}, co2_t: 0.05}
      # The gangue of mid-grade DRI makes more slag, which costs iron and power.
      dri_mid: {ratio: 1.24, outputs: [steel], dependents: {flux: 0.10}, energy: {electricity_mwh: 0.30}, co2_t: 0.05}
      hbi_mid: {ratio: 1.24, outputs: [steel], dependents: {flux: 0.10}, energy: {electricity_mwh: 0.45}, co2_t: 0.05}
      # Together these two are at most 40% of the charge.
      hot_metal: {ratio: 1.08, outputs: [steel], max_share: 0.2, dependents: {flux: 0.055}, co2_t: 0.15}
      pig_iron: {ratio: 1.08, outputs: [steel], max_share: 0.2, dependents: {flux: 0.055}, co2_t: 0.15}
      liquid_iron: {ratio: 1.05, outputs: [steel], dependents: {flux: 0.03}}
      electrolytic_iron: {ratio: 1.05, outputs: [steel], dependents: {flux: 0.03}}
    energy: {coal_t: 0.015, gas_gj: 0.5, electricity_mwh: 0.50}
    co2_t: 0.09
    capex_usd_t: 280
    renovation_share: 0.60
    fixed_opex_usd_t: 75

# Ore to China comes to 11.5 USD/t from Australia and 23.5 from Brazil; the trade press had 10-12 and 22-26 in 2024-25.
transport:
  freight:
    bulk: {handling_usd_t: 5, sea_usd_t_1000km: 0.8, land_usd_t_1000km: 15}
    metal: {handling_usd_t: 25, sea_usd_t_1000km: 2.0, land_usd_t_1000km: 40}
    steel: {handling_usd_t: 25, sea_usd_t_1000km: 2.5, land_usd_t_1000km: 40}
  distances: world/distances.csv

# Section 2 of docs/model.md explains the first three keys. Availability is Steel-IQ's default, except where war or shortages of
# power and gas keep furnaces from running.
market:
  normal_utilisation: 0.8
  sustaining_capital: true
  scarcity_rents: true
  availability:
    default: 0.95
    IRN: {2025: 0.70, 2040: 0.85}
    UKR: {2025: 0.42, 2035: 0.85}
    LBY: 0.65
    PRK: 0.15
    SYR: {2025: 0.10, 2040: 0.60}
    VEN: {2025: 0.15, 2040: 0.60}

# docs/model.md explains these sections. `{}` turns one on with its defaults.
offer_curves: {}
buying_habits: {scale_usd_t: 170}
price_response: {}

scrap_quality:
  flat_share: {default: 0.35, China: 0.5, East Asia: 0.7, Europe: 0.6, North America: 0.6, Oceania: 0.6, BRA: 0.6,
               RUS: 0.55, IND: 0.45, ITA: 0.45, ESP: 0.35, POL: 0.4, TUR: 0.35, MEX: 0.45}
  scrap_in_flat: {2025: 0.55, 2050: 0.7}

# Where gas is cheap or short, homes, power and exports bid for it too. Each figure starts a little above today's use.
fuel_supply:
  gas_gj: {available_m: world/gas_supply.csv, elasticity: 0.7}
  charcoal_t: {available_m: {default: 0.5, BRA: {2025: 6, 2050: 12}, ARG: 1, MOZ: 1}, elasticity: 1}

# 2025 is fitted to these figures, as the bundled `world` has that year: whatever you change is a what-if.
base_year:
  year: 2025
  scenario: world
  statistics: world/base_year.csv
  # Cast steel. The US and Europe: hot-rolled coil (SteelBenchmarker: 923 and 679) less a rolling margin of 16%.
  # The rest: billet and slab in the trade press.
  prices:
    - {places: USA, year: 2025, usd_t: 775}
    - {places: [EEA, CHE, GBR], year: 2025, usd_t: 570}
    - {places: CHN, year: 2025, usd_t: 415}
    - {places: TUR, year: 2025, usd_t: 500}
    - {places: BRA, year: 2025, usd_t: 480}
    - {places: JPN, year: 2025, usd_t: 465}
    - {places: RUS, year: 2025, usd_t: 435}
    - {places: IDN, year: 2025, usd_t: 450}
    - {places: SAU, year: 2025, usd_t: 490}
  trade_regions:
    EU and UK: [EU, GBR]
    Other Europe: [Europe, not EU, not GBR]
    Eurasia: Eurasia
    North America: North America
    Latin America: Latin America
    Africa and Middle East: [Africa, Middle East]
    China: China
    Japan: JPN
    Other Asia: [East Asia, South Asia, Southeast Asia, not JPN]
    Oceania: Oceania
  # Where each region's imports came from in 2020, the latest year found (worldsteel, World Steel in Figures 2021).
  import_shares:
    steel:
      EU and UK: {EU and UK: 0.75, Eurasia: 0.10, Other Europe: 0.07, Other Asia: 0.05, China: 0.02,
                  Africa and Middle East: 0.01}
      Other Europe: {EU and UK: 0.43, Eurasia: 0.34, Other Asia: 0.06, China: 0.05, Other Europe: 0.04,
                     Latin America: 0.04, Japan: 0.03, Africa and Middle East: 0.01}
      Eurasia: {Eurasia: 0.75, China: 0.12, EU and UK: 0.07, Other Europe: 0.04, Other Asia: 0.03}
      North America: {North America: 0.40, Other Asia: 0.14, EU and UK: 0.13, Latin America: 0.12, Eurasia: 0.07,
                      Japan: 0.06, China: 0.04, Other Europe: 0.02, Africa and Middle East: 0.02, Oceania: 0.01}
      Latin America: {China: 0.22, Latin America: 0.21, North America: 0.19, Other Europe: 0.10, Japan: 0.08,
                      Other Asia: 0.08, Eurasia: 0.07, EU and UK: 0.06}
      Africa and Middle East: {China: 0.26, Other Europe: 0.16, Africa and Middle East: 0.15, Eurasia: 0.14,
                               Other Asia: 0.13, EU and UK: 0.09, Japan: 0.04, Latin America: 0.01}
      China: {Other Asia: 0.63, Japan: 0.13, Africa and Middle East: 0.08, Eurasia: 0.07, Latin America: 0.04,
              EU and UK: 0.04, North America: 0.01, Other Europe: 0.01}
      Japan: {Other Asia: 0.82, China: 0.18}
      Other Asia: {China: 0.31, Other Asia: 0.31, Japan: 0.21, Eurasia: 0.09, Africa and Middle East: 0.03,
                   EU and UK: 0.02, Other Europe: 0.02}
      Oceania: {Other Asia: 0.44, China: 0.26, EU and UK: 0.07, Japan: 0.07, Oceania: 0.07, Other Europe: 0.04,
                North America: 0.04}
    scrap:
      EU and UK: {EU and UK: 0.90, Other Europe: 0.06, Eurasia: 0.01, North America: 0.01, Africa and Middle East: 0.01}
      Other Europe: {EU and UK: 0.64, North America: 0.18, Eurasia: 0.12, Africa and Middle East: 0.03,
                     Other Europe: 0.01, Latin America: 0.01}
      North America: {North America: 0.89, EU and UK: 0.11}
      Africa and Middle East: {EU and UK: 0.62, North America: 0.26, Eurasia: 0.05, Africa and Middle East: 0.05,
                               Oceania: 0.03}
      Other Asia: {Japan: 0.30, North America: 0.28, EU and UK: 0.13, Other Asia: 0.08, Oceania: 0.08,
                   Africa and Middle East: 0.06, Latin America: 0.05, Eurasia: 0.03, Other Europe: 0.01}

# Measures are taken to last, unless they end by their own terms. Ordinary customs duties are left out.
tariffs:
  # Section 232 went from 25% to 50% on 4 June 2025, so 2025 has the year's mean. The UK stays at 25%.
  us-section-232: {origin: not GBR, destination: USA, commodity: steel, rate: {2025: 0.39, 2026: 0.50}}
  us-section-232-uk: {origin: GBR, destination: USA, commodity: steel, rate: 0.25}
  # 25% above 33 Mt until June 2026, then 50% above 18.3 Mt; 2026 has the mean of the two (trade press).
  eu-safeguard: {origin: not EEA, destination: EU, commodity: steel, rate: 0.25, duty_free_mt: 33, last_year: 2025}
  eu-steel-measure:
    origin: not EEA
    destination: EU
    commodity: steel
    rate: {2026: 0.375, 2027: 0.50}
    duty_free_mt: {2026: 25.65, 2027: 18.3}
    first_year: 2026
  india-safeguard: {destination: IND, commodity: steel, rate: 0.12, last_year: 2028}
  canada: {origin: not North America, destination: CAN, commodity: steel, rate: 0.50, duty_free_mt: 2.5}
  brazil: {origin: not ARG, destination: BRA, commodity: steel, rate: 0.25, duty_free_mt: 4}
  mexico:  # on countries without a trade agreement
    origin: [not North America, not EEA, not CHE, not GBR, not JPN, not Oceania, not VNM, not MYS]
    destination: MEX
    commodity: steel
    rate: 0.30
  turkiye: {origin: [not EEA, not GBR, not KOR], destination: TUR, commodity: steel, rate: 0.15}
  # Export duties, which keep ore cheap at home.
  india-ore-export: {origin: IND, commodity: [ore_mid, ore_high], rate: 0.30}
  iran-ore-export: {origin: IRN, commodity: [ore_mid, ore_high], rate: 0.20}

quotas:
  # What sanctions still let through is slab and pig iron for the EU, on a quota that runs out in 2028.
  russia-sanctions:
    origin: [RUS, BLR]
    destination: [EEA, CHE, GBR, USA, CAN, UKR]
    commodity: [iron, steel]
    limit_mt: {2025: 4, 2028: 2, 2029: 0}
  iran-sanctions: {origin: IRN, destination: [Advanced, not TUR], commodity: [iron, steel, scrap], limit_mt: 0}

carbon:
  price_usd_t: world/carbon_price.csv
  free_allocation:
    default: {2025: 1.0, 2030: 0.95, 2050: 0.6}
    # Directive 2003/87/EC, article 10a. Switzerland's market is linked to the EU's.
    EEA: &eu_phase_out
      {2025: 1.0, 2026: 0.975, 2027: 0.95, 2028: 0.9, 2029: 0.775, 2030: 0.515, 2031: 0.39, 2032: 0.265, 2033: 0.14,
       2034: 0.0}
    CHE: *eu_phase_out
    East Asia: {2025: 1.0, 2030: 0.95, 2050: 0.85}  # exporters with no border charge keep most of it
    GBR: {2025: 0.9, 2030: 0.8, 2050: 0.3}
    CAN: {2025: 0.9, 2030: 0.85, 2050: 0.6}

co2_storage:
  limit_mt: world/co2_storage.csv
  cost_usd_t: {default: 35, North America: 20, Middle East: 20, RUS: 20, China: 30, IND: 30, Europe: 60, East Asia: 60}

# The equity share, lifetime and construction time are Steel-IQ's defaults.
finance:
  legacy_debt_share: 0.5  # fitted: on full loans, owners of young furnaces could not pay to renovate the old
  cost_of_debt: world/cost_of_capital.csv#cost_of_debt
  cost_of_equity: world/cost_of_capital.csv#cost_of_equity
  capex_factor: {default: 0.85, China: 0.6, South Asia: 0.7, Southeast Asia: 0.7, Eurasia: 0.8, East Asia: 0.95,
                 Europe: 1.0, TUR: 0.8, North America: 1.1, MEX: 0.9, Oceania: 1.15}
  fixed_opex_factor: {default: 0.7, China: 0.5, South Asia: 0.5, Southeast Asia: 0.55, Eurasia: 0.5, East Asia: 0.7,
                      Europe: 0.9, TUR: 0.6, North America: 1.0, MEX: 0.7, Oceania: 1.0}

# docs/model.md explains these sections.
renovation_window: {}
mothballing: {}
investor_memory: {}
pipeline: {}
company_finance: {}
local_limits:
  technology_mt: {DRI-coal: 2.5}  # kilns are small, and India has added about this much a year
  young: [BF-CCS, SR, SR-CCS, DRI-CCS, DRI-H2, ESF, MOE, EW]

decisions:
  iron_build_limit_mt: 10000  # limits are local, so no country waits in a worldwide queue
  steel_build_limit_mt: 10000
  growth_bans:
    # China's draft rule of October 2025: 1.5 tonnes closed for each one built, and 1 for electric and hydrogen routes.
    china-capacity-swap: {places: CHN, swap: {ratio: 1.5, ratios: {EAF: 1, DRI-H2: 1, MOE: 1, EW: 1}}}

new_plants:
  sites: world/sites.csv
  candidates_per_year: 500  # every site that pays

# The opening fleet: the files given with --fleet, or else a stand-in built from national totals. See docs/fleet.md.
fleet:
  seed: 1
  # The technology that each of the tracker's routes becomes.
  routes:
    blast_furnace: BF
    # Reductant not stated. India's DRI is about 85% coal-based, and the Nordic sites have no gas grid.
    direct_reduction: {default: DRI, IND: DRI-coal, SWE: DRI-H2, FIN: DRI-H2}
    gas_reduction: DRI
    coal_reduction: DRI-coal
    hydrogen_reduction: DRI-H2
    other_iron: BF  # mostly Corex and Finex, which make hot metal from coal at a blast furnace's emissions
    basic_oxygen: BOF
    electric_arc: EAF
    induction: EAF
  stand_in: world/fleet_stand_in.csv
  announced: world/fleet_announced.csv
  regions: world/fleet_regions.csv
