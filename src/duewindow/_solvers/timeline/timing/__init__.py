"""The best starts and times for an order, or for every subset of a few jobs."""
