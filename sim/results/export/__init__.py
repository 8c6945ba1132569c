"""A run's tables in other programs' formats."""
