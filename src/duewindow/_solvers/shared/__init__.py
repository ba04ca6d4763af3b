"""What the solvers have in common. They import this, and nothing from each other.

It holds the interface that a solver offers, its limits and tolerances, the search over Lagrange
multipliers, and small tools such as sorting and careful sums.
"""
