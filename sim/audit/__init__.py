"""Asking questions of a log: its state in a year, its soundness, its differences, its stories, and forks of it."""
