"""From scenario files and settings to a checked, fully resolved `Scenario`."""

from sim.inputs.scenario.files import bundled
from sim.inputs.scenario.loading import amend, load_scenario

__all__ = ["amend", "bundled", "load_scenario"]
