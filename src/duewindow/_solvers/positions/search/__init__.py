"""Bounds and schedules for windows that bind: a start that is early, or a fixed size."""
