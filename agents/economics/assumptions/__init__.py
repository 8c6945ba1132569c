"""A scenario made ready for look-up by technology, country and year."""
