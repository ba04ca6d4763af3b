"""One reader for each source of tables, and the saved form of problems and results."""
