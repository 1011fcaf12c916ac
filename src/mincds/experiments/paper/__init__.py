"""Section 5 of the paper: its experiments, its figures, and whether its claims hold."""
