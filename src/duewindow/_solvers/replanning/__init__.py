"""The bookkeeping of replanning, which needs no solver. `../replan.py` has the steps.

`earlier.py` restates an earlier plan for today's jobs, machines and calendar. `freezing.py` turns
its first jobs into queues, and `changes.py` says how the new plan differs from it.
"""
