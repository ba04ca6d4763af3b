"""Assign jobs to position weights at least cost. This layer sees arrays, and no windows.

Each position of a schedule has a weight, which is what a unit of processing time costs there. A
job can be compressed for a price. The task is to choose each job's time and position so as to
minimise the sum of weight times time, plus the cost of compression. Weights arrive sorted
ascending, and a job's *rank* is the index of its weight.

A job with a linear price takes either its shortest or its longest time, and the problem is then a
convex min-cost flow on the line of all those times. ``line.py`` states it, and ``flow.py`` solves
it by calling these modules in turn:

- ``descent.py`` and ``refine.py`` are heuristics that bring the choices close to optimal.
- ``unfixed.py`` finds the jobs whose choice is still in doubt.
- ``repair.py`` chooses for those exactly, by the shortest paths of ``dijkstra.py``.
- ``proof.py`` orders the jobs, and computes the lower bound.
- ``degenerate/`` takes over when too many jobs are in doubt, and ``small.py`` when jobs are few.

``chain.py`` solves the same flow for many similar weights. ``hungarian.py``, ``batch.py`` and
``convex.py`` give SciPy a cost matrix instead, and ``potentials.py`` recovers its dual solution.
The numbers that steer all these are in ``tuning.py``.
"""
