"""The solver for linear jobs with their own prices, on one machine with one due window.

Job j pays α for each time unit until it is complete, β for each that it is early, and γ for each
that it is late. It may also pay a lump sum for being early or late at all, and a fee for each time
unit by which it is compressed. Once the window is fixed, Smith's rule (highest ratio of weight to
time first) orders the jobs within each of four *zones*: prompt (early, and run from time 0), early
(packed against the window's start), inside the window, and late. So a job only has to pick a zone
and a time. `solver.py` lists the steps that make those choices, and `tuning.py` holds their limits.
"""

from duewindow._solvers.shared.features import ONE_WINDOW, Feature

TAKES = ONE_WINDOW | {Feature.OWN_PRICES, Feature.CAP}
