"""A scheme study in words, for the terminal and the summary sheet alike."""

import math

from lrcore.cashflows.members.liability import DRAWN_MEMBERS, Scheme
from lrcore.data.member_settings import MemberSettings
from lrcore.hedging.tradeable import notional_ranges
from lrcore.studies.study import Study
from xl_addin.jobs.study.wording import ADAPTIVE_METHOD, answer, basis, risk_text
from xl_addin.jobs.text import notional_text, percent, summary_text, text_table, wrapped

TITLE = "Scheme study"
METHOD = (
    "Each sex is fitted and simulated as in Li, Li, Tickle and Tan (2017). The sexes' period, cohort and book shocks "
    "are correlated as their fitted residuals are. Mortality is closed to age 120 by the curve of Denuit and "
    "Goderniaux (2005), for the swaps' indexes too.",
    "Survival is interpolated linearly between whole ages, and discounted survival linearly within each year. Pensions "
    "rise on each anniversary of the valuation date, by their expected increase or revaluation. A spouse's pension "
    "starts on the member's death, before retirement or after.",
    f"The {DRAWN_MEMBERS} largest pensions are simulated life by life. The others have their exact expected payments "
    "in each scenario, and a normal sampling error with the covariance that their amounts give on the central "
    "projection.",
    "Unless assumptions say otherwise, spouses have the mortality of members of their sex, and mortality does not "
    "depend on the size of a pension. A couple's deaths are independent given the scenario. "
    "Contracts carry no risk premium, and no notional is negative unless its lower bound allows it. Standard errors "
    "cover Monte Carlo error only.",
    ADAPTIVE_METHOD,
)
FEWEST = (
    "These remove {}, within a point of the best. Any one notional may lie in its range for the loss of a point more."
)
_SOURCES = {"period": "the level of national mortality", "book": "the book's own level"}


def scheme_of(study: Study) -> Scheme:
    assert isinstance(study.portfolio.liability, Scheme)
    return study.portfolio.liability


def facts(study: Study) -> list[tuple[str, float, str]]:
    scheme = scheme_of(study)
    found = [
        ("Best estimate", study.best_estimate, "Present value of members' and spouses' pensions."),
        ("Pensions a year", float(scheme.members.pension.sum()), "In payment and deferred, at the valuation date."),
        ("Effective members", scheme.effective_members, "This many equal pensions would carry the same sampling risk."),
        (
            "Sampling risk",
            scheme.sampling_sd(study.valuation.world),
            "Its standard deviation, which no index hedge removes.",
        ),
    ]
    if alone := study.scaling_alone:
        error = f"a scaling error of {study.sexes.scaling_error * 100:.3g}%"
        found.append(("Scaling risk", alone.sd, f"The standard deviation from {error}. No index hedge removes it."))
    return [fact for fact in found if scheme.has_pensions or fact[0] != "Pensions a year"]


def contracts(study: Study) -> list[tuple[str, float, float, float]]:
    """Each one's label, notional, standard error and, for a bucket's swap, the members and spouses in it."""
    is_usual = study.setup.inputs.instruments is None and study.settings.hedge in (None, "bucket-swaps")
    labels = [instrument.label for instrument in study.portfolio.instruments]
    lives = [bucket.lives for bucket in scheme_of(study).age_buckets] if is_usual else [math.nan] * len(labels)
    return list(zip(labels, study.hedge_ratio.tolist(), study.hedge_ratio_error.tolist(), lives, strict=True))


def fewest(study: Study) -> tuple[float, list[tuple[str, float, float, float]]] | None:
    """The share that the fewest contracts remove, and each one's label, notional and range that does as well."""
    if not study.fewest or not study.fewest.notionals.any():
        return None
    each = zip(
        study.portfolio.instruments,
        study.fewest.notionals.tolist(),
        notional_ranges(study.fewest).tolist(),
        strict=True,
    )
    rows = [(one.label, notional, low, high) for one, notional, (low, high) in each if notional]
    return study.fewest.reduction[study.settings.objective].share, rows


def assumptions(study: Study) -> list[str]:
    settings, file = study.settings.narrowed(MemberSettings), study.setup.file
    assert file
    timing = [f"Pensions are paid in {settings.timing}, for life."] if scheme_of(study).has_pensions else []
    sentences = [*timing, *file.assumptions]
    if study.portfolio.liability.is_assumed:
        sentences.append(
            "In each scenario, the assumptions' force of mortality is multiplied by the model's over its central one."
        )
    elif settings.younger_lives == "extend":
        sentences.append(
            f"Below age {study.settings.ages.first}, ln q continues down at its slope over the next ten ages."
        )
    if study.sexes.as_fitted and not study.sexes.scaling_error:
        sentences.append(
            "Today's mortality is taken as right, and the scheme drifts from it. To doubt it, set scaling error."
        )
    correlations = study.sexes.level_correlations
    return sentences + [
        f"Males' and females' shocks to {words} have a correlation of {correlations[source]:.2f}."
        for source, words in _SOURCES.items()
        if source in correlations
    ]


def summary(study: Study) -> str:
    hedge = [["Contract", "Notional", "Std error", "Lives"]]
    hedge += [
        [label, *("" if math.isnan(x) else notional_text(x) for x in figures)] for label, *figures in contracts(study)
    ]
    figures = text_table([[label, f"{figure:,.0f}", note] for label, figure, note in facts(study)], left=3)
    whole_basis = " ".join([basis(study), *assumptions(study)])
    tables = [figures, text_table(hedge)]
    if few := fewest(study):
        rows = [[label, *(notional_text(amount) for amount in amounts)] for label, *amounts in few[1]]
        tables += [
            wrapped(FEWEST.format(percent(few[0]))),
            text_table([["Fewest contracts", "Notional", "From", "To"], *rows]),
        ]
    return summary_text(TITLE, whole_basis, answer(study), *tables, risk_text(study))
