"""The solver for m identical machines, where all jobs share their prices and one window rule.

On one machine, the cost is a weighted sum of the jobs' times, with a weight for each position.
Several machines are tied together only by the window. Charging each machine 1/m of the price of
the window's start and size unties them, and gives them all the same position weights. Assigning
the jobs to the n least of all those weights gives a lower bound.

The bound is reached if all machines do the same amount of work before the window, and the same
amount inside it. So jobs of equal weight are spread over the machines to balance that work.

The files, in the order in which to read them:

- ``levels`` computes the position weights, and spreads the jobs over the machines.
- ``plan`` prices a plan, and lays it out as a schedule.
- ``programme`` finds the best resources and timing once each machine's order is fixed.
- ``solver`` runs these steps.
- ``tuning`` holds the numbers that can be tuned.
"""

from duewindow._solvers.shared.features import Feature

TAKES = {Feature.MACHINES, Feature.ASSIGNED_WINDOW, Feature.CAP}
