"""Fitting the base year: its figures made to agree, its trade matrix, and the terms under which the market gives it."""
