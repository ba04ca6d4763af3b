"""The exact step on a grid of times: successive sublimation, after Tanaka, Fujikuma and Araki.

A plan is a path of *nodes*, each a job with a start and an end. Give each job a dual λ, and drop
the rule that it runs exactly once: Σλ plus the cheapest path, at its costs less λ, is a bound.
Nodes and arcs on no path below the best plan's cost are pruned, and the rule is brought back job
by job, until no path is left.
"""
