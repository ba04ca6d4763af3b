"""A near-optimal solution, with its proof, when too many jobs are in doubt to repair.

Prices that follow a rule put a whole range of jobs at break-even together: a *crowd*. Here
those jobs may be short in part, and the cost of the line is taken as quadratic about the
present counts. That problem is solved on ever finer cells of the line, and then rounded.

None of this has to be right for the answer to be: the bound is computed afresh from the
thresholds that come out, and any descending thresholds prove one.
"""
