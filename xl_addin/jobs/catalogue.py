"""Every job, by its command's name."""

from xl_addin.jobs.backtest import BACKTEST
from xl_addin.jobs.capital.job import CAPITAL
from xl_addin.jobs.compare.job import COMPARE
from xl_addin.jobs.exposures.job import EXPOSURES
from xl_addin.jobs.inflation_index.job import INFLATION_INDEX
from xl_addin.jobs.job import Job
from xl_addin.jobs.multi_country.job import MULTI_COUNTRY
from xl_addin.jobs.price.job import PRICE
from xl_addin.jobs.rule_of_thumb import RULE_OF_THUMB
from xl_addin.jobs.scheme.job import SCHEME
from xl_addin.jobs.study.job import STUDY
from xl_addin.jobs.sweep.job import SWEEP
from xl_addin.jobs.value_index.job import VALUE_INDEX

JOBS: dict[str, Job] = {
    job.name: job
    for job in (
        STUDY,
        SWEEP,
        BACKTEST,
        SCHEME,
        EXPOSURES,
        RULE_OF_THUMB,
        CAPITAL,
        COMPARE,
        PRICE,
        VALUE_INDEX,
        MULTI_COUNTRY,
        INFLATION_INDEX,
    )
}
