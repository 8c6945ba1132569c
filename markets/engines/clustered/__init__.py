"""The `clustered` engine: an approximation for very large fleets."""
