"""What agents reckon with: costs, books, NPV and subsidies."""
