"""The bound for a plant: shortest paths on a grid of times, with setups between families.

Each kind of machine gets a grid on its own clock, and a machine's plan is a path of *nodes*: jobs
with a start and an end. Drop the rule that each job runs exactly once, and give job j a *dual* λ_j
instead. Σλ plus each machine's cheapest path, at its costs less λ, is then a lower bound.

``cells`` builds the grids, and ``paths`` finds the cheapest path on one. ``ascent`` raises the
duals, on coarse grids first. On one machine, ``link`` then hands what is left to the exact step of
``grid/``. ``steps`` runs the whole.
"""
