"""Reading and writing files. ``reading`` and ``writing`` hold the public functions.

Every table, from a file or a data frame, passes through these stages, which report to a ``Log``:

1. ``formats`` makes rows or columns of cells, and ``sheets`` gathers them by field.
2. ``pipeline`` turns that sheet into jobs and their prices.
3. ``problem`` adds what the user asks for, and builds the problem.

Imports run one way: ``formats``, ``pipeline``, ``sheets``, ``words``.
"""
