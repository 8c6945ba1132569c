# yaml-language-server: $schema=scenario.schema.json
#
# A what-if, the size of the top rate of the US 45V credit. A price never falls below zero.
extends: world.yaml
name: hydrogen-subsidy
description: A credit of 3 USD/kg on green hydrogen in several large economies, from 2028 to 2045.

subsidies:
  hydrogen-credit:
    kind: energy
    carrier: hydrogen_kg
    amount: 3.0
    places: [EEA, GBR, USA, CAN, AUS, BRA, IND, JPN, KOR]
    first_year: 2028
    last_year: 2045
