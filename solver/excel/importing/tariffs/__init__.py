"""A carrier's tariff: `matrix` finds its prices, `rates` lists them, and `carriers` says whose they are."""
