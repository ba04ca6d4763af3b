"""What asv tracks. asv imports every module here, so they need only the package."""
