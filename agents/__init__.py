"""Mesa agents, their finance and their decisions."""
