"""What the solvers of one window share: its frame, a plan's timing in it, and that plan's cost."""
