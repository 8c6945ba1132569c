"""One year's market: a case in; flows, costs and prices out."""
