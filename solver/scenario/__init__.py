"""The planner's data: its schema, its editable tables, their checks, and the indexed Scenario."""
