"""What agents choose among: a production line's options, idling, growth, projects and portfolios."""
