"""Questions about a plan: why not, why late, what if, and what a window is worth."""
