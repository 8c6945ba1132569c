"""What every agent is: a Mesa agent that reads the state and yields events, and keeps no fact of its own."""

from typing import TYPE_CHECKING

import mesa

if TYPE_CHECKING:
    from agents.industry import Industry


class Agent(mesa.Agent):  # type: ignore[misc]
    """`id` is its id in the log. Mesa's `unique_id` counts agents as they appear, and decides nothing."""

    model: "Industry"

    def __init__(self, model: "Industry", agent_id: str) -> None:
        super().__init__(model)
        self.id, self.state = agent_id, model.state
        getattr(mesa.Agent, "_ids", {}).pop(model, None)  # Mesa 3.3's counters keep every model alive
        self.unique_id = next(model.agent_numbers)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.id!r})"
