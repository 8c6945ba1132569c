"""Checks of a case before its solve, and of the flows after it."""
