"""The `fleet` section of a scenario: where the opening fleet comes from."""

from events.fleet import Record


class FleetRules(Record, frozen=True, kw_only=True):
    seed: int = 1
