"""The three engines. Each takes the same case and gives the same kind of result."""
