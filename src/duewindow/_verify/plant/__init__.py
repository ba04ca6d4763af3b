"""A plant as the verifier sees it: setups, and machines with their own times, stops and queues.

``machines`` reads it from the problem, ``runs`` holds a schedule against it, and ``rest`` states
what the queues leave to plan, for the bounds in ``timeline/``.
"""
