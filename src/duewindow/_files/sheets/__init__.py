"""From rows of cells to a sheet: the header, and the cells of each field."""
