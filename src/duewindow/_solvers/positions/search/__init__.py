"""Bounds and schedules for restrictive windows: a start that is early, or a fixed size."""
