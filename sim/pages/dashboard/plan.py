"""What a live run is given. Every control is a `--set` setting, and one left alone sets nothing."""

import json
import os
import shlex
import subprocess
from collections.abc import Iterator

import msgspec

from events.inputs.scenario import Scenario

AS_GIVEN, NO_BORDER = "", "*none"
_HYDROGEN = "hydrogen"  # the carrier whose name begins so, as in `hydrogen_kg`


class Plan(msgspec.Struct, frozen=True):
    source: str
    settings: tuple[str, ...] = ()
    fleet: tuple[str, ...] = ()

    def command_line(self) -> str:
        """The command that writes the same log."""
        words = ["heatlog", "run", self.source]
        for option, values in (("--set", self.settings), ("--fleet", self.fleet)):
            words += [word for value in values for word in (option, value)]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


class Controls(msgspec.Struct, frozen=True):
    """Text is as typed, so that a field takes whatever `--set` does."""

    seed: str = AS_GIVEN
    carbon_price: str = AS_GIVEN
    free_allocation: bool = True
    border: str = AS_GIVEN  # or NO_BORDER, or the one place that charges
    hydrogen_price: str = AS_GIVEN
    probabilistic: bool | None = None
    policies: tuple[str, ...] = ()  # settings, as the policy editor made them

    def settings(self, scenario: Scenario) -> Iterator[str]:
        typed = {"seed": self.seed, "carbon.price_usd_t": self.carbon_price}
        if carrier := hydrogen(scenario):
            typed[f"energy.{carrier}.price_usd"] = self.hydrogen_price
        yield from (f"{key}={text.strip()}" for key, text in typed.items() if text.strip())
        if not self.free_allocation:
            yield "carbon.free_allocation=0"
        if self.border != AS_GIVEN and scenario.carbon_borders:
            yield "carbon_borders=null"
        if self.border not in (AS_GIVEN, NO_BORDER):
            yield f"carbon_borders.border={{places: {json.dumps(self.border, ensure_ascii=False)}}}"
        if self.probabilistic not in (None, scenario.decisions.probabilistic):
            yield f"decisions.probabilistic={str(self.probabilistic).lower()}"
        yield from self.policies


def hydrogen(scenario: Scenario) -> str | None:
    return next((name for name in scenario.energy if name.startswith(_HYDROGEN)), None)
