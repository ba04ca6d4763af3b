"""A near-optimal solution, with its proof, when too many jobs are in doubt to repair exactly.

Each job is long, or short for a fee, and the longest takes the least weight. Fees that follow a
rule, such as "30% faster for a flat fee", put a whole range of jobs at break-even together. Those
are a *degenerate core*, on which shortest paths take nearly quadratic time. Here its jobs may be
short in part. That continuous problem is solved approximately, and its solution is rounded.

- ``levels.py`` solves it for weights that rise smoothly, on the ever finer cells of ``cells.py``.
  It runs ``newton.py`` on each set of cells, and ``thresholds.py`` restates the dual solution.
- ``steps.py`` solves it for weights that rise in wide steps.
- ``hessian.py`` solves the linear systems of both, and ``rounding.py`` rounds their solutions.
- ``tail.py`` cuts off the longest jobs, which are too coarse to round.
- ``bound.py`` computes the lower bound, and ``tuning.py`` holds the numbers that steer all this.

None of the approximations has to be right for the answer to be. The dual solution comes out as
*thresholds*, the times at which a job is indifferent between two neighbouring weights. The bound
is computed afresh from those, and any descending thresholds prove one.
"""
