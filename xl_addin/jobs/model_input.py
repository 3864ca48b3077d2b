"""A job's model: a preset, a parameter block, or a fit to reference data."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lrcore.base.blocks import BlockRows, heading
from lrcore.base.errors import InputError, located
from lrcore.base.values import is_blank, listed, name_key
from lrcore.data.rate_tables.mortality import read_mortality_table
from lrcore.data.small_tables import small_table
from lrcore.data.source import Source, source_name
from lrcore.mortality.abilities import ClosedForm, can
from lrcore.mortality.catalogue import cached_model
from lrcore.mortality.choice import choose_model
from lrcore.mortality.fitted import Fitted
from lrcore.mortality.model import MortalityModel
from lrcore.mortality.readers import Populations
from lrcore.mortality.table.from_tables import is_table_of_rates, review_block, table_model
from lrcore.studies.annuities.settings import PriceSettings, ValueIndexSettings
from xl_addin.jobs import mortality_inputs
from xl_addin.jobs.job import DataInput, SourcedRows, Sources
from xl_addin.report import styles
from xl_addin.report.page import Page

REFERENCE = replace(
    mortality_inputs.REFERENCE, required=False, help="Deaths and central exposures to fit the model to."
)
PARAMETERS = DataInput(
    "parameters",
    "Parameters",
    "A mortality model's block, as LR_FIT returns it, or a table of q.",
    ("name", "value"),
    required=False,
)


@dataclass(frozen=True)
class ChosenModel:
    """`origin` says in a sentence where the model came from, and `tables` holds the input that gives it again."""

    fitted: Fitted
    origin: str
    tables: dict[str, SourcedRows] = field(default_factory=dict)

    @property
    def model(self) -> MortalityModel:
        return self.fitted.model

    @property
    def fit(self) -> Any:
        return self.fitted.fit

    def figures(self) -> dict[str, Any]:
        statistics = self.fitted.statistics.get("reference", {})
        return {"name": self.model.name, "parameters": dict(_parameters(self.model)), "fit": statistics}

    def show_parameters(self, page: Page) -> None:
        if parameters := _parameters(self.model):
            page.heading("Mortality model", "Worksheet functions take this block as their model.")
            rows = [*heading(self.model.name), *parameters]
            page.names["mortality_model"] = page.table(["name", "value"], rows, [styles.LABEL, styles.FIGURE])


def model_from(sources: Sources, settings: PriceSettings | ValueIndexSettings, kind: str, default: str) -> ChosenModel:
    """The model `kind` fitted to the reference data, or the parameters, or a preset, which is by default `default`."""
    given = [item.name for item in (REFERENCE, PARAMETERS) if item.name in sources]
    given += ["preset"] if settings.preset else []
    if len(given) > 1:
        raise InputError(f"{listed(given, 'and').capitalize()} each give a mortality model. Keep one of them.")
    if REFERENCE.name in sources:
        fitted = choose_model(kind, Populations(sources[REFERENCE.name]), settings)
        data = fitted.data["reference"]
        origin = f"The {kind} model, fitted to {data.source}, ages {data.ages}, {data.years}."
        return ChosenModel(fitted, origin, {REFERENCE.name: mortality_inputs.experience_rows(data, settings.sex)})
    if PARAMETERS.name in sources:
        model, block, warnings = read_parameters(sources[PARAMETERS.name], sex=settings.sex)
        fitted = choose_model(model, Populations(), settings, given=())
        fitted = replace(fitted, warnings=(*warnings, *fitted.warnings))
        return ChosenModel(fitted, f"The {model.name} model in {block.source}.", {PARAMETERS.name: block})
    name = settings.preset or default
    return ChosenModel(
        choose_model(name, Populations(), settings), f"The published parameters {name}, for Australian males."
    )


def read_parameters(
    sources: Sequence[Source], item: DataInput = PARAMETERS, *, sex: str | None = None, projects: bool = True
) -> tuple[MortalityModel, SourcedRows, tuple[str, ...]]:
    """The model in a block or a table of q, its block for a results workbook, and warnings about its rates.

    `sex` is the one that it is to serve. `projects` is false for a job that only looks back, and so has no today.
    """
    (source,) = sources
    with located(item.sheet):
        if is_table_of_rates(source):
            rates = read_mortality_table(source, sex=sex, input=item.sheet.casefold())
            first_year = rates.years.first if rates.years and rates.years.size > 1 and not projects else None
            read = table_model(rates, valuation_year=first_year)
            warnings = [*(read.warnings if projects else rates.warnings)]
            if sex and rates.sex not in (None, sex):
                warnings.append(
                    f"The table is for {rates.sex}s, but is used for {sex}s. Check that it is the right one."
                )
            rows = SourcedRows([PARAMETERS.headings, *read.rows()], source_name(source))
            return read.model, rows, tuple(f"{item.sheet}: {warning}" for warning in warnings)
    block = _block(sources)
    with located(f"Parameters, {block.source}"):
        filled = [cell for row in block.rows[1:] for cell in row if not is_blank(cell)]
        # One cell is a preset's name.
        model = cached_model((tuple(filled),) if len(filled) == 1 else tuple(map(tuple, block.rows)))
    return model, block, tuple(f"{item.sheet}: {warning}" for warning in review_block(model, source))


def simulated_reference(sex: str | None) -> dict[str, SourcedRows]:
    return {REFERENCE.name: mortality_inputs.simulated_rows(sex)[REFERENCE.name]}


def _parameters(model: MortalityModel) -> BlockRows:
    """A closed-form model's rows. Any other model came as a block, which the workbook already holds."""
    gaussian = can(model, ClosedForm)
    return gaussian.rows() if gaussian else []


def _block(sources: Sequence[Source]) -> SourcedRows:
    (source,) = sources
    with located(PARAMETERS.sheet):
        table = small_table(source)
    rows = [(*row, None, None)[: max(len(row), 2)] for row in table.rows]
    # A sheet may have a title above its headings.
    headings = [i for i, row in enumerate(rows) if tuple(map(name_key, row[:2])) == PARAMETERS.headings]
    body = rows[headings[0] + 1 :] if headings else rows
    width = max(map(len, body), default=2)
    return SourcedRows([(*row, *[None] * width)[:width] for row in (PARAMETERS.headings, *body)], table.source)
