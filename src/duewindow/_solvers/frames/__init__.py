"""What the solvers of one window share: its frame, a plan's timing in it, and that plan's cost.

``rules`` reduces each window rule to a *frame*, a single window for all jobs, and ``prices`` adds
the costs. ``timing`` turns an order into a ``plan``. It sums the work on a ``clock``, and places
the window by ``bisection`` if the jobs share their prices, or else by a ``sweep``.
"""
