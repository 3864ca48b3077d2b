"""Every job, by its command's name."""

from xl_addin.jobs.compare.job import COMPARE
from xl_addin.jobs.inflation_index.job import INFLATION_INDEX
from xl_addin.jobs.job import Job
from xl_addin.jobs.multi_country.job import MULTI_COUNTRY
from xl_addin.jobs.price.job import PRICE
from xl_addin.jobs.study.job import STUDY
from xl_addin.jobs.value_index.job import VALUE_INDEX

JOBS: dict[str, Job] = {job.name: job for job in (STUDY, COMPARE, PRICE, VALUE_INDEX, MULTI_COUNTRY, INFLATION_INDEX)}
