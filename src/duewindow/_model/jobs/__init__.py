"""Kinds of job, one to a file. ``JOB_KINDS`` names them for saved files."""

from collections.abc import Iterable, Mapping
from typing import Any

from duewindow._model.jobs.convex import ConvexJobs
from duewindow._model.jobs.linear import Jobs

__all__ = ["JOB_KINDS", "AnyJobs", "ConvexJobs", "Jobs", "build_jobs", "job_labels"]

AnyJobs = Jobs | ConvexJobs
JOB_KINDS: dict[str, type[AnyJobs]] = {cls._kind: cls for cls in (Jobs, ConvexJobs)}


def build_jobs(fields: Mapping[str, Any]) -> AnyJobs:
    """Build the kind of jobs that a complete set of fields describes."""
    if "workload" in fields:
        return ConvexJobs(**fields)
    return Jobs.from_times(**fields) if "min_time" in fields else Jobs(**fields)


def job_labels(jobs: AnyJobs, indices: Iterable[int]) -> list[str]:
    """Return the jobs' names, or J1, J2, … for jobs that have none."""
    names = jobs.name
    return [names[j] for j in indices] if names else [f"J{j + 1}" for j in indices]
