# yaml-language-server: $schema=scenario.schema.json
#
# A what-if. The credit is the size of the top rate of the US 45V credit; a price never falls below zero.
extends: world.yaml
name: hydrogen-subsidy
description: Several large economies pay 3 USD/kg on green hydrogen from 2028, and half the capex of hydrogen DRI.

subsidies:
  hydrogen-credit:
    kind: energy
    carrier: hydrogen_kg
    amount: 3.0
    places: &sponsors [EEA, GBR, USA, CAN, AUS, BRA, IND, JPN, KOR]
    first_year: 2028
    last_year: 2050
  plant-grant: {kind: capex, technologies: DRI-H2, share: 0.5, places: *sponsors, first_year: 2026, last_year: 2040}
