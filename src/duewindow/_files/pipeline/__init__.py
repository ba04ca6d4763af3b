"""From a sheet to jobs and their prices. ``stages`` runs the other modules in order."""
