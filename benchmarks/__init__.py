"""Measurements of speed and memory. `python -m benchmarks NAME` prints one's table, and its module the raw values."""
