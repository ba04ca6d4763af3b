"""The data: jobs, prices, window rules, problems and results. NumPy only."""
