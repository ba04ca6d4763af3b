"""What the solvers have in common. They import this, and nothing from each other."""
