"""How close is equal. Each step on a plan's way forgives more than the one before, so none refuses another's rounding.

Those that are no shares hold in the working units of `units.py`. The audit, as a second opinion, keeps its own.
"""

# Units of goods, and loads
FINE_DUST = 1e-7  # inside a solver: amounts closer than this are equal
DUST = 1e-6  # in a plan: what a solver leaves where it means nothing
NEARLY_WHOLE = 1e-4  # this close to a whole number of units is that number

# Shares
LAST_DIGITS = 1e-13  # of a figure: what no sum in floating point can tell apart
ROUNDING = 1e-9  # of a sum or a limit: what adding up in floating point can do to it
SOLVER_ERROR = 1e-6  # of the cost at stake: what CBC's own tolerances can do to a bound
OPTIMAL_GAP = 1e-4  # of the cost at stake: a plan this close to its bound is optimal
