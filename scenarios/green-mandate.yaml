# yaml-language-server: $schema=scenario.schema.json
#
# A what-if. It names iron furnaces, since steel from scrap would meet the threshold with no change at all.
extends: world.yaml
name: green-mandate
description: From 2030 a rising share of the EU's steel must come from near-zero iron, or pay 300 USD/t.

mandates:
  eu-green-steel:
    places: EU
    share: {2030: 0.05, 2040: 0.2, 2050: 0.3}
    threshold_t: 0.4  # Steel-IQ's default
    technologies: [DRI-H2, DRI-CCS, MOE, EW]
    buy_out_usd_t: 300
    first_year: 2030
