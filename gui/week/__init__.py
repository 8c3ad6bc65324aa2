"""The planner's week: the guided path from an order export to a first plan, and the one action of each morning."""
