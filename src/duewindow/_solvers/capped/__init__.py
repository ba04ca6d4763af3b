"""The solver for ``Budget`` and ``CostLimit``. It wraps a solver for the total cost.

Call the cost of the resources R, and the rest of the net cost F. A budget U asks for the least F
with R ≤ U, and a cost limit K for the least R with F ≤ K.

The method is Lagrangian relaxation of the cap. With every resource price multiplied by a *scale*
λ, the inner solver minimises F + λ·R. Its plan is a *point* near the curve of F against R, and its
bound B is a line below that whole curve. So F ≥ B − λ·U, and R ≥ (B − K)/λ.

- ``solver.py`` runs the steps in order.
- ``search.py`` keeps the best plan and bound, and has the steps that improve them.
- ``curve.py`` searches the scale at which the curve meets the cap.
- ``filling.py`` picks resources that use up what a point leaves of the cap.
- ``branching.py`` narrows the remaining gap by branch and bound.
- ``tuning.py`` holds the numbers that steer them.
"""
