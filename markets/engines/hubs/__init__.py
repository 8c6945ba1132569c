"""The `hubs` engine: the exact LP through export and import hubs, as arrays."""
