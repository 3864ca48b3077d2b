"""Every job, by its command's name."""

from xl_addin.jobs.job import Job
from xl_addin.jobs.study.job import STUDY

JOBS: dict[str, Job] = {job.name: job for job in (STUDY,)}
