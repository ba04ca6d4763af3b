"""Keep to an earlier plan. These are the steps of replanning that need the timeline.

`insertion.py` puts new jobs into the earlier order, and `homing.py` leads the jobs of a new plan
back to their earlier places. Both take a timeline that has a plant, so that machines stay apart.
"""
