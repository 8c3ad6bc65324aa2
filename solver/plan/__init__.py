"""A plan, its cost, its audit and the figures reported from it."""
