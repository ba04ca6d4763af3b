"""Good plans: dispatching rules, a first plan within the deadlines, and local search."""
