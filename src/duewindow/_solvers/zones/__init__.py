"""The solver for jobs with their own prices.

Once the window is fixed, Smith's ratio rule orders the jobs within each *zone*: prompt (early,
and run from time 0), early, inside the window, or late. So a job only picks a zone and a time.
"""

from duewindow._solvers.shared.features import ONE_WINDOW, Feature

TAKES = ONE_WINDOW | {Feature.OWN_PRICES, Feature.CAP}
