"""Fit: the mortality model alone, as a parameter block and the sheets that judge it."""

from dataclasses import replace

import numpy as np

from lrcore.base.errors import InputError
from lrcore.data.experience_tables.populations import AbsentSexError
from lrcore.data.people import SEXES
from lrcore.mortality.adaptive.kind import ADAPTIVE
from lrcore.mortality.apc.specification import FAMILIES
from lrcore.mortality.choice import MortalitySettings, choose_model
from lrcore.mortality.fitted import Fitted
from lrcore.mortality.readers import Populations
from lrcore.mortality.sexes import fit_sexes, labelled
from lrcore.studies.settings import Settings
from xl_addin.books.host import Host
from xl_addin.jobs.example_data import screened
from xl_addin.jobs.meanings import explained, meanings_of
from xl_addin.jobs.mortality_inputs import BOOK, REFERENCE
from xl_addin.jobs.workbook.beside import renamed
from xl_addin.macros.ownership import publish
from xl_addin.macros.run_study import data_sheets, read_sources
from xl_addin.macros.study_sheets import has_data, read_inputs
from xl_addin.report import styles
from xl_addin.report.model_pages import fit_pages
from xl_addin.report.page import Page


def fit_model(host: Host) -> str:
    book = host.book
    book.calculate()
    inputs = read_inputs(book)
    on_sheet = inputs.settings(inputs.job, {})
    chosen = on_sheet.as_cells()
    has_reference = any(item.name == REFERENCE.name for item in inputs.job.inputs)
    if not has_reference or chosen.get("model") not in (*FAMILIES, ADAPTIVE.name):
        raise InputError(
            f"This workbook ({inputs.job.title}) names neither Adaptive nor an age-period-cohort model to fit to "
            "reference data. Press Run study, or use LR_FIT in a cell."
        )
    declared = inputs.job.settings.declared()
    shared = [name for name, setting in Settings.declared().items() if name == "model" or declared.get(name) is setting]
    settings = Settings.from_pairs((name, chosen[name]) for name in shared)
    job = replace(inputs.job, inputs=(REFERENCE, BOOK) if has_data(book, BOOK) else (REFERENCE,))
    sources, warnings = screened(job, read_sources(job, data_sheets(book, job), {}))
    sources = explained(sources, meanings_of(on_sheet))
    host.progress("Fitting", 0, 0)
    populations = Populations(sources[REFERENCE.name], sources.get(BOOK.name))
    # A scheme's workbook has no setting for the sex, and fits both.
    if "sex" in declared or not _has_both_sexes(populations):
        fits = {"": choose_model(None, populations, settings)}
    else:
        fits = fit_sexes(SEXES, None, populations, settings.narrowed(MortalitySettings))
    pages = [page for sex, fitted in fits.items() for page in _pages(sex, fitted)]
    pages[0].notice(warnings)
    publish(host, "fit", pages)
    of_fits = labelled({sex: (*fitted.unused, *fitted.warnings) for sex, fitted in fits.items()})
    return "\n\n".join(f"Warning: {warning}" for warning in (*warnings, *of_fits))


def _has_both_sexes(populations: Populations) -> bool:
    try:
        males, females = (populations.reference(sex).deaths for sex in SEXES)
    except AbsentSexError:
        return False
    return not np.array_equal(males, females, equal_nan=True)


def _pages(sex: str, fitted: Fitted) -> list[Page]:
    """The block and the sheets that judge it, under names of their own: a study's Fit sheet must go on showing the
    fit behind its results.
    """
    note = " ".join(f"{name.capitalize()}: {data.source}, {data.years}." for name, data in fitted.data.items())
    sheet, name = (f"{sex.capitalize()} model", f"{sex}_model") if sex else ("Model", "model")
    block = Page(sheet, widths=(34, 63))
    block.title("The fitted model", f"Pass it to a formula by name, as in =LR_SURVIVAL(fitted_{name}, 65, 20). {note}")
    block.names[f"fitted_{name}"] = block.table(["Name", "Value"], fitted.rows(), [styles.LABEL], long=True)
    judged = [page for page in fit_pages(fitted.fit, note) if page.name in ("Fit", "Residuals")]
    return [block, *renamed(judged, {page.name: f"{sheet} {page.name.lower()}" for page in judged}, name)]
