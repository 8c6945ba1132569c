"""From scenario files and settings to a checked, fully resolved `Scenario`."""

from sim.scenario.files import bundled
from sim.scenario.loading import amend, load_scenario

__all__ = ["amend", "bundled", "load_scenario"]
