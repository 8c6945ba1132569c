"""A run's tables shaped into figures: plain data that the report and the dashboard both draw."""
