"""Measurements of speed, memory and gaps. Run the modules from the repository root."""
