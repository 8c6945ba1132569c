"""LOGOS's file formats: its XML input, its external constraint modules and its CSV output."""
