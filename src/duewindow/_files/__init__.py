"""Reading and writing files.

A table is read in stages. Each takes the one before's result, and reports to a ``Log``.

1. ``formats`` tells the format. ``delimited`` (with ``bulk`` for large files), ``workbook``,
   ``records``, ``parquet`` and ``orlib`` make rows of cells.
2. ``layout`` finds the header, ``headers`` gives each column its field, and ``sheet``
   gathers the cells.
3. ``remarks`` leaves out text and settings.
4. ``numbers`` parses the cells, and ``measures`` brings them to one unit.
5. ``totals`` leaves out summaries.
6. ``compression`` fills what may be empty, and ``jobs`` builds the model.

All the words that they look for are in ``words``.
"""
