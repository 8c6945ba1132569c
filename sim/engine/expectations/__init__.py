"""What investors remember, foresee and forecast."""
