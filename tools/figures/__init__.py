"""Measure the manual's figures, and write them into its pages. See docs/contributing/working.md."""
