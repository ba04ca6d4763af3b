"""From a problem to a result: the public functions, and a folder for each solver."""
