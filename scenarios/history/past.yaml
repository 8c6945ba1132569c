# yaml-language-server: $schema=../scenario.schema.json
#
# The policies and shocks of 2015-2025. `heatlog hindcast` adds a history's demand, input prices and base year.
# A measure that began or ended within a year has that year's mean. A figure is model-labelled unless a source is named.
# Anti-dumping duties, export rebates and China's orders to cut output are left out.
extends: ../world.yaml
name: past
description: The world in past years, on realised demand and input prices.

price_response: {demand_elasticity: 0}  # what was used already holds the answer to price
decisions:
  foresight: false
  growth_bans:
    # Earlier swap rules let long-idle capacity count, which the fleet does not hold, so they capped little.
    # China stopped approving such swaps in January 2020, and closed the gap in its rules of 2021.
    china-capacity-swap: {first_year: 2020}

market:
  availability:
    UKR: {2021: 0.95, 2022: 0.23}  # Mariupol's two works lost, and the rest at 42%

carbon:
  announced_year: 2023  # the end of free allocation in the EU: Directive (EU) 2023/959
  price_usd_t:
    # The EU's allowances at their yearly mean, in 2025 USD. Free allocation covered all of it.
    EEA: &ets {2015: 12, 2016: 8, 2017: 9, 2018: 26, 2019: 37, 2020: 36, 2021: 76, 2022: 94, 2023: 97, 2024: 74, 2025: 79}
    CHE: *ets
    GBR: *ets
    CAN: {2018: 0, 2019: 19, 2025: 68}
    CHN: {2020: 0, 2021: 8, 2025: 10}

tariffs:
  # Section 232: 25% from 23 March 2018, and on the EU, Canada and Mexico from 1 June. Australia was exempt, and Korea,
  # Brazil and Argentina took quotas (Congressional Research Service, 7 June 2018). Canada and Mexico were freed in May 2019.
  us-section-232: {first_year: 2025}
  us-section-232-uk: {first_year: 2025}
  us-2018:
    origin: [not North America, not AUS, not KOR, not BRA, not ARG, not EU, not JPN, not GBR]
    destination: USA
    commodity: steel
    rate: {2018: 0.19, 2019: 0.25}
    first_year: 2018
    last_year: 2024
  us-2018-neighbours: {origin: [CAN, MEX], destination: USA, commodity: steel, rate: {2018: 0.15, 2019: 0.1},
                       first_year: 2018, last_year: 2019}
  # Tariff-rate quotas from 2022; Japan's is 1.25 Mt (Steel Market Update, 4 April 2022).
  us-2018-eu: {origin: [EU, GBR], destination: USA, commodity: steel, rate: {2018: 0.15, 2019: 0.25},
               duty_free_mt: {2021: 0, 2022: 3.8}, first_year: 2018, last_year: 2024}
  us-2018-japan: {origin: JPN, destination: USA, commodity: steel, rate: {2018: 0.19, 2019: 0.25},
                  duty_free_mt: {2021: 0, 2022: 1.25}, first_year: 2018, last_year: 2024}
  eu-safeguard: {first_year: 2019}  # provisional from July 2018
  india-safeguard: {first_year: 2025}
  india-2016: {destination: IND, commodity: steel, rate: 0.15, first_year: 2016, last_year: 2017}
  india-export-2022: {origin: IND, commodity: steel, rate: 0.075, first_year: 2022, last_year: 2022}
  canada: {first_year: 2025}
  brazil: {first_year: 2024}
  mexico: {rate: {2022: 0.15, 2023: 0.19, 2024: 0.3}}

quotas:
  # Korea's is 70% of its mean of 2015-17 (Global Trade Alert), and Argentina's 0.18 Mt (Steel Market Update, 3 May 2018).
  us-korea: {origin: KOR, destination: USA, commodity: steel, limit_mt: 2.6, first_year: 2018, last_year: 2024}
  us-brazil: {origin: BRA, destination: USA, commodity: steel, limit_mt: 4.2, first_year: 2018, last_year: 2024}
  us-argentina: {origin: ARG, destination: USA, commodity: steel, limit_mt: 0.18, first_year: 2018, last_year: 2024}
  russia-sanctions: {limit_mt: {2022: 8, 2023: 6, 2025: 4}, first_year: 2022}
