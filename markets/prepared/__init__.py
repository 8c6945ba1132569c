"""A case checked and made into arrays: sites, geography, tariffs, recipes, shares and curves."""
