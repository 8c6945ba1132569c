"""The opening fleet: from Global Energy Monitor's tracker, from our own table, or a stand-in."""

from sim.inputs.fleet.sources import load_fleet

__all__ = ["load_fleet"]
