"""The Lagrangian bound of a price π(t) ≥ 0 on the machines' time.

Drop the rule that a machine runs one job at a time. Instead each job pays ∫π over the time that it
runs, and picks its start and its length alone. The sum of the jobs' least costs, less the price of
all the time that the machines offer, is a lower bound for any π.

``curve`` holds π and gives that bound exactly. ``softmin`` and ``smoothed`` give a smooth version
of it, which ``newton`` maximises to find a good π.
"""
