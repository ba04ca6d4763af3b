"""The Lagrangian bound of a price π(t) ≥ 0 on the machines' time.

Each job pays ∫π over the time that it runs, and picks its start and time alone. The sum of
their least costs, less the price of all the time on offer, is a lower bound for any π.
"""
