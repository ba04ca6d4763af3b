"""Write tables, and replace files atomically."""
