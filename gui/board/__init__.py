"""The dispatch board: a plan's trips by day and vehicle, to be edited by hand."""
