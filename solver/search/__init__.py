"""The methods that find plans and bounds, and the worker processes that run them."""
