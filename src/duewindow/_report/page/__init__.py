"""Results as HTML: a page to share, and a table for notebooks."""

from duewindow._report.page.document import notebook_table, page

__all__ = ["notebook_table", "page"]
