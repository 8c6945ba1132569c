"""A year's case for the market: bids, offers, freight and policies."""
