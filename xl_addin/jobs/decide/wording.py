"""A decision in plain words, for the terminal and the trustees' paper alike. It compares, and does not advise."""

import math

import numpy as np

from lrcore.cashflows.deals import CallSpread, Deal
from lrcore.hedging.position import Position
from lrcore.studies.decision.decide import Appraisal, Decision
from lrcore.studies.decision.settings import DecisionSettings
from xl_addin.jobs.study.wording import ADAPTIVE_METHOD, basis, data_note
from xl_addin.jobs.text import level_text, notional_text, percent, summary_text, text_table

TITLE = "Longevity hedges compared"
METHOD = (
    "Run-off capital is the value-at-risk of the present value of all payments, less the hedge's receipts, plus its "
    "fair value. One-year capital is the same for the year's payments and the change in value when the model has seen "
    "a further year of data.",
    "A call spread's index runs the scheme off on the reference's mortality, times experience ratios fixed today. Its "
    "commutation is the expected value of later payments given the reference's data up to the term, by least-squares "
    "Monte Carlo.",
    "The haircut is 1 less the run-off relief over the relief if the same receipts came in step with the liability. "
    "The risk margin is the cost of capital on each future year's one-year capital, which is taken to run off with the "
    "best estimate. A contract earns no credit beyond its term.",
    "Notionals are chosen on the same scenarios that judge them. Collateral, expenses, the counterparty's default and "
    "a supervisor's recognition of the hedge are left out.",
    ADAPTIVE_METHOD,
)
# More would not fit on two pages, nor be told apart on the chart.
MOST_ON_PAPER = 7
SOURCES = {
    "sampling": "Chance in who dies when",
    "scaling": "Doubt about the scheme's level",
    "demographic": "Members differ from the nation",
    "structural": "Outside the contracts' cover",
}


def money(amount: float | None) -> str:
    """To three figures, which is all that the scenarios support."""
    if amount is None or math.isnan(amount):
        return "n/a"
    rounded = float(f"{round(amount):.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(rounded) >= size:
            return f"{rounded / size:,g} {word}"
    return f"{rounded:z,.0f}"


def odds(level: float) -> str:
    return f"1 in {1 / (1 - level):,.0f}"


def answer(decision: Decision, most: int = MOST_ON_PAPER) -> str:
    study, unhedged = decision.study, decision.unhedged
    lines = [
        f"The pensions are worth {money(study.best_estimate)}. If members live longer than expected they will cost "
        f"more: {money(unhedged.run_off_capital)} more in a {odds(study.settings.level)} outcome."
    ]
    return "\n".join([*lines, *(_in_a_sentence(decision, option) for option in decision.options[1 : 1 + most])])


def _in_a_sentence(decision: Decision, option: Appraisal) -> str:
    low, high = option.removed_range
    spread = f" ({percent(low, 0)} to {percent(high, 0)} across models)" if high - low > 0.005 else ""
    removes = f"{option.name}: removes {percent(option.removed, 0)} of that{spread}"
    worth = decision.break_even_cost(option)
    return f"{removes}." if math.isnan(worth) else f"{removes}, and breaks even at a cost of {money(worth)}."


def scope(decision: Decision) -> str:
    study = decision.study
    day = study.settings.as_cells().get("valuation_date")
    rate = "on a yield curve" if str(study.settings.interest).startswith("curve") else f"at {study.settings.interest}"
    simulated = "Simulated data: these figures describe no real scheme. " if "simulated" in data_note(study) else ""
    return (
        f"{simulated}{study.portfolio.liability.description}{f' at {day}' if day else ''}, discounted {rate}. "
        "Amounts are in the member file's currency."
    )


def what_it_is(decision: Decision, option: Appraisal) -> str:
    contracts = zip(decision.study.valuation.contracts, option.notionals.tolist(), strict=True)
    held = [(contract, notional) for contract, notional in contracts if notional]
    sentences = []
    if on_cohorts := [contract for contract, _ in held if not isinstance(contract, Deal)]:
        count = "One contract" if len(on_cohorts) == 1 else f"{len(on_cohorts)} contracts"
        sentences.append(f"{count} on the survival of the national population, and not of the members.")
    sentences += [_deal_in_words(contract, notional) for contract, notional in held if isinstance(contract, Deal)]
    return " ".join(sentences) or "Nothing is held, as no notional lowers the risk."


def _deal_in_words(deal: Deal, notional: float) -> str:
    share = "" if math.isclose(notional, 1) else f"{percent(notional, 0)} of "
    if not isinstance(deal, CallSpread):
        return f"The insurer pays {share}the members' actual pensions for life, in return for fixed amounts."
    assert deal.points
    low, high = deal.points
    limit = f", up to {money(notional * (high - low))}" if math.isfinite(high) else ""
    opening = f"A call spread pays once, at the end of year {deal.term},"
    if not low:
        return f"{opening} {share}what these pensions would come to, with interest, on the nation's survival{limit}."
    return (
        f"{opening} if the nation has lived so long that these pensions would then come to over {money(low)} with "
        f"interest. It pays {share}the excess{limit}."
    )


def warnings_for_trustees(decision: Decision, most: int) -> list[str]:
    """At most so many, and a count of the rest. Those on the member file may name rows, so are only counted."""
    file = decision.study.setup.file
    private = file.warnings if file else ()
    shown = [warning for warning in decision.warnings if warning not in private][:most]
    if rest := len(decision.warnings) - len(shown):
        among = ", with queries on the member file" if private else ""
        shown.append(f"The sheet Audit has {rest} more for the actuary{among}.")
    return shown


def caveats(decision: Decision) -> list[str]:
    settings = decision.study.settings
    tried = [one.name for one in decision.other_models if one.position]
    models = (
        f"The figures are from the model {settings.model}. The range also takes in {len(tried)} other "
        f"{'model' if len(tried) == 1 else 'models'} that suit this data; the sheet Models has each."
        if tried
        else f"The figures are from the model {settings.model} alone, as no other suits this data. Another model could "
        "move the share removed by 20 points."
    )
    rate = level_text(settings.narrowed(DecisionSettings).cost_of_capital)
    pattern = "an ordinary one" if isinstance(decision.ordinary_year, Position) else "the first"
    return [
        models,
        f"Break-even cost is what holding less capital saves, at {rate} a year, if each later year is as risky as "
        f"{pattern}. A scheme that puts another price on risk will have another figure.",
        "Collateral, advisers' fees and the chance that the counterparty fails are left out.",
        "This paper compares the options. It does not advise.",
    ]


def summary(decision: Decision) -> str:
    rows = [["Option", "Run-off capital", "One-year capital", "Haircut", "Cost", "Break-even cost"]]
    for one in decision.options:
        capitals = money(one.run_off_capital), money(one.one_year_capital)
        cost = "no quote" if one.cost is None else money(one.cost)
        rows.append([one.name, *capitals, percent(one.haircut, 0), cost, money(decision.break_even_cost(one))])
    contracts = [["Option", "Contract", "Notional", "Does as well from", "to"]]
    contracts += [[name, label, *map(notional_text, figures)] for name, label, *figures in held(decision)]
    return summary_text(TITLE, basis(decision.study), answer(decision), text_table(rows), text_table(contracts, left=2))


def held(decision: Decision) -> list[tuple[str, str, float, float, float]]:
    """Each option's contracts, with the notional and the range that does as well."""
    instruments = decision.study.portfolio.instruments
    return [
        (
            option.name,
            instruments[i].label,
            float(option.notionals[i]),
            float(option.ranges[i, 0]),
            float(option.ranges[i, 1]),
        )
        for option in decision.options
        for i in np.flatnonzero(option.notionals).tolist()
    ]
