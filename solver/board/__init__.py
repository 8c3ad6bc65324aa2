"""A plan edited by hand: single trips and their drops, the edits, and what each would cost and break."""
