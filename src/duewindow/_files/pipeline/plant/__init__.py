"""Turn a plant's tables into its machines, families and setups. ``assemble`` leads."""
