# yaml-language-server: $schema=scenario.schema.json
#
# A what-if. Tariffs add up, so these come on top of the baseline's.
extends: world.yaml
name: tariff-war
description: From 2027 the large markets raise duties on iron and steel, and China answers.

tariffs:
  us-surcharge: {destination: USA, commodity: [iron, steel], rate: 0.25, first_year: 2027}
  eu-surcharge: {origin: not EEA, destination: EU, commodity: [iron, steel], rate: 0.25, first_year: 2027}
  india-surcharge: {destination: IND, commodity: steel, rate: 0.25, first_year: 2027}
  against-china:
    origin: China
    destination: [not China, not USA, not EU, not IND]
    commodity: steel
    rate: 0.35
    first_year: 2027
  china-answers: {origin: not China, destination: China, commodity: [iron, steel], rate: 0.35, first_year: 2027}
  eu-scrap-export: {origin: EU, destination: not EEA, commodity: scrap, rate: 0.20, first_year: 2027}
