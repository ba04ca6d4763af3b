"""Good plans for jobs with given dates.

`dispatch.py` makes first plans by classical rules. `deadlines.py` finds one that meets all
deadlines, and `clashes.py` proves that there is none. `improve.py` runs the one local search, which
is simulated annealing. `rounds.py` repeats it at the end of a solve, and `tidy.py` aims it at fewer
setups, or at an earlier plan. Its parts, from the outside in:

===============  =====================================================================
`chain.py`       one run, and the control of its temperature
`metropolis.py`  the compiled loop that draws moves, and accepts or rejects each
`moves.py`       the move: exchange two segments of jobs
`estimate.py`    a guess at a move's price in constant time, which rejects most moves
`trial.py`       the exact price of a move, and applying it
`idle.py`        the best idle time around a move
`draft.py`       the plan, as all of these see it
`plant.py`       what setups, unlike machines and stops change for them
`setups.py`      a move's change in the cost of setups, and in untidiness
===============  =====================================================================
"""
