"""The released home of `Scenario`, the type that `load_scenario` gives."""

from events.inputs.scenario import *  # noqa: F403
