"""From users' files to checked inputs: scenarios, fleets, market cases and budgets."""
