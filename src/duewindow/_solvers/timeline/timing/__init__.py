"""The best starts and lengths of jobs with given dates: for one order, or for every subset.

All of it follows one function: the least cost of some jobs, by the time at which they are done.
``convex`` keeps only its slopes, which is quick but ignores lump sums. ``piecewise`` keeps it
whole. ``ordered`` picks between the two for a fixed order, and ``subsets`` tries all orders of a
few jobs.
"""
