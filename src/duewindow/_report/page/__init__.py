"""Results as HTML: a page to share, and a table for notebooks."""
