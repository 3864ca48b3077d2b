"""Wrong results of earlier releases, so that `verify` can say why such a workbook no longer agrees.

A record stores how many of these its release had, so the list is only ever added to.
"""

from collections.abc import Collection
from typing import NamedTuple


class Correction(NamedTuple):
    """It bears on the `jobs` that used one of `inputs`. Either may be empty, for any."""

    jobs: tuple[str, ...]
    inputs: tuple[str, ...]
    text: str


CORRECTIONS = (
    Correction(
        (),
        (),
        "Units, statuses, dates of death and flags in the data are applied, and impossible figures are refused. "
        "The release that made this workbook passed over them.",
    ),
    Correction(
        ("price", "value-index"),
        ("parameters",),
        "A parameter block's book gives the annuities their mortality. The release that made this workbook used the "
        "reference's, which left out basis risk.",
    ),
    Correction(
        ("price",),
        ("reference",),
        "A model fitted to data allows for improvement, and takes its risk from the level of mortality. The release "
        "that made this workbook allowed for none. For its figures, add the setting calibration, as paper.",
    ),
    Correction(
        ("inflation-index", "multi-country"),
        ("yields", "real_yields", "foreign_yields"),
        "A fitted rate model's factors are correlated as in their history. The release that made this workbook took "
        "them as independent, which misstated rate risk. For that, add the setting rate factors, as independent.",
    ),
    Correction(
        ("multi-country", "inflation-index"),
        (),
        "The joint affine model takes its shocks from the time series. The release that made this workbook used a "
        "likelihood that often misses the link between the populations. For that, add the setting estimator, as "
        "likelihood. The observed correlation is that of five-year changes, less Poisson noise.",
    ),
    Correction(
        ("scheme", "capital", "sweep"),
        ("members",),
        "Risk runs from the valuation date. The release that made this workbook counted the years between the end of "
        "the national data and that date as risk, and credited the hedge with removing it.",
    ),
    Correction(
        (),
        ("members",),
        "Rows with one identifier, sex and birth are one life, and columns of tranches, revaluation and guarantees are "
        "read. The release that made this workbook took each row for a life, and passed over those columns.",
    ),
    Correction(
        ("compare",),
        (),
        "Unless one is chosen, the model shown is the best forecaster among those whose projection is credible. The "
        "release that made this workbook showed the lowest BIC, whose life expectancy could be far out. Set chosen "
        "model to that one to see the same figures.",
    ),
    Correction(
        ("price",),
        ("reference", "parameters"),
        "The default bond spread is lowered where it would load the annuities by more than their 99.5% value-at-risk. "
        "The release that made this workbook set no limit. For that, run it with --bond-spread 0.2%.",
    ),
    Correction(
        ("exposures",),
        ("parameters", "female_parameters"),
        "Before a table's base year its improvements run backwards. The release that made this workbook used the base "
        "year's rates there, which overstated actual against expected.",
    ),
    Correction(
        (),
        (),
        "Scenarios that tie at the value-at-risk, as under the objective expected-shortfall, count alike on every "
        "machine in its standard error. The release that made this workbook left that to rounding.",
    ),
)


def changes_of_method(known: int, job: str, inputs: Collection[str]) -> list[str]:
    """A notice of each correction to this job in particular, for a run that replaces an earlier release's results."""
    return [
        f"This run replaces an earlier release's results, and may differ from them. {one.text}"
        for one in _since(known, job, inputs)
        if one.jobs
    ]


def corrections_since(known: int, job: str, inputs: Collection[str]) -> list[str]:
    """A note on each correction that may bear on a run of a release which had the first `known` of them."""
    return [f"Corrected since, which may be the cause: {one.text}" for one in _since(known, job, inputs)]


def _since(known: int, job: str, inputs: Collection[str]) -> list[Correction]:
    return [
        one
        for one in CORRECTIONS[known:]
        if (not one.jobs or job in one.jobs) and (not one.inputs or set(one.inputs) & set(inputs))
    ]
