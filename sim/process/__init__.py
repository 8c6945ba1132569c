"""What belongs to the Python process: diagnostics, the collector's pause and name clashes."""
