"""The exact step on a grid of times: successive sublimation, after Tanaka, Fujikuma and Araki.

On a grid, one machine's plan is a path of *nodes*, each a job with a start and an end. The rule
that every job runs exactly once is what makes the best path hard to find. Give each job a
Lagrange multiplier λ (its *dual*), and drop that rule: Σλ plus the cheapest path, at its costs
less λ, is then a lower bound. Nodes and arcs that lie on no path below the best plan's cost are
pruned, and the rule is brought back job by job, until no path is left. That proves the plan.

``lattice`` builds the grid problem. ``nodes`` and ``arcs`` are two ever tighter relaxations of it,
which share ``labels``, and ``graph`` builds the arcs. ``repair`` turns paths into plans, and
``sublimation`` runs the whole.
"""
