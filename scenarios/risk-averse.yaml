# yaml-language-server: $schema=scenario.schema.json
#
# A what-if. The futures are model-labelled; on average they are the baseline's carbon and product prices.
extends: world.yaml
name: risk-averse
description: Companies plan their investments as a portfolio, and give weight to their worst fifth of futures.

investment: portfolio
portfolio:
  risk: cvar
  risk_aversion: 0.3
  confidence_level: 0.8
  futures:
    expected: {probability: 0.3}
    slump: {probability: 0.15, price_factor: 0.95}
    boom: {probability: 0.15, price_factor: 1.05}
    policy-stalls: {probability: 0.3, carbon_factor: 0.5}
    policy-tightens: {probability: 0.1, carbon_factor: 2.5}
