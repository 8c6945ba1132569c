"""Figures as plain data, and the report and the dashboard that draw them."""
