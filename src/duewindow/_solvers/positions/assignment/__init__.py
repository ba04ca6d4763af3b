"""Assignment of jobs to position weights. This layer sees arrays and no windows.

Weights arrive sorted ascending, and a job's *rank* is the index of its weight.
"""
