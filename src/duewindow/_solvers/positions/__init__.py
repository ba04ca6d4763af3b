"""The solver for prices that all jobs share: each position has a weight."""
