"""What a policy does: a base and a policy run on the same seeds, and their differences with intervals."""

from sim.ensemble.effects.running import Effect, effect

__all__ = ["Effect", "effect"]
