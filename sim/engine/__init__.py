"""The year loop, and the passage of facts between the agents and the market."""
