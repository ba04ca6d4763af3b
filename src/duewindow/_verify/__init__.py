"""An independent check of a result: its schedule, its cost and its lower bound.

The verifier reads the model's data, but shares no formula with the model or the solvers. It
states each rule again, so that a slip there cannot pass its own check. It is NumPy, except for the
kernels of its own in `timeline/`, which load only when a certificate needs them.

A result is not trusted. Its certificate holds dual values, and the bound recomputed from them must
be true whatever they are: poor or forged values may weaken it, but never raise it above the
optimum. `check.py` is the entry point, and lists the module for each kind of certificate.
"""
