"""Reading jobs as people save them, and writing results."""
