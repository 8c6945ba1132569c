"""The public home of `load_budget` (docs/budgeting.md)."""

from sim.inputs.budget_file import check_output, load_budget, solve_file

__all__ = ["check_output", "load_budget", "solve_file"]
