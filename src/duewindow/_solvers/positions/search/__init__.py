"""Bounds and plans for restrictive windows: a start that is early, or a fixed size.

``relaxation`` prices those two constraints with Lagrange multipliers, and ``fixed`` does so for one
order. ``moves`` makes the relaxation's plans fit the window. For a few jobs, ``highs`` solves the
model in ``milp``, and ``orders`` enumerates.
"""
