# yaml-language-server: $schema=scenario.schema.json
#
# The baseline already withdraws free allocation, so a diff against it shows the border charge alone.
extends: world.yaml
name: eu-cbam
description: The EU charges imported iron and steel for their carbon, from 2026.

carbon_borders:
  eu-cbam:
    places: [EEA, CHE]  # one carbon market; goods from inside it pay nothing
    commodity: [iron, steel]
    first_year: 2026
    own_share: 0.25  # model-labelled: only so much of the charge can be saved by sending one's cleanest steel
    # Regulation (EU) 2023/956: the charge comes in as free allocation goes.
    phase_in: {2026: 0.025, 2027: 0.05, 2028: 0.1, 2029: 0.225, 2030: 0.485, 2031: 0.61, 2032: 0.735, 2033: 0.86,
               2034: 1.0}
