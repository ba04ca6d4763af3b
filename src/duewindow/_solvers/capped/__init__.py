"""The solver for ``Budget`` and ``CostLimit``. It wraps the solver for the total cost.

Call the net cost of the timing F, and the cost of the resources R. With every resource price
scaled by λ, that solver minimises F + λ·R. Each such solution is a *point* of the curve of F
against R, and its bound is a line below the whole curve.
"""
