"""The scenario's types: technologies, policies, rules, the fleet and the fit."""
