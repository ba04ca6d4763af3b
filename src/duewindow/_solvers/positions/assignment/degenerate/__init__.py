"""A near-optimal solution, with its proof, when the unfixed jobs are too many to repair.

Prices that follow a rule put a range of jobs at break-even together: a *degenerate core*. Here
those jobs may be short in part, and the cost of the line is taken as quadratic about the
present counts. That problem is solved on ever finer cells of the line, and then rounded.

None of this has to be right for the answer to be: the bound is computed afresh from the
thresholds that come out, and any descending thresholds prove one.
"""
