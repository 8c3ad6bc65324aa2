"""The mixed-integer model. No other package touches a MIP library."""
