"""The single-population models against the R package StMoMo 0.4.1."""

import csv

import numpy as np
import pytest

from lrcore import Settings, read_experience
from lrcore.mortality.apc.fit import fit

NAMES = {"RH": "Renshaw-Haberman-free", "RHapprox": "Renshaw-Haberman"}


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("link", ["log", "logit"])
@pytest.mark.parametrize("model", ["LC", "CBD", "APC", "M6", "M7", "Plat", "PlatReduced", "RHapprox", "RH"])
def test_fit_equals_stmomo(model, link, shared):
    folder = shared / "expected" / "stmomo"
    (expected,) = (row for row in rows(folder / "summary.csv") if (row["model"], row["link"]) == (model, link))
    data = read_experience([folder / "data.csv"], name="Reference data")
    fitted = fit(data, None, Settings(model=NAMES.get(model, model), link=link)).reference
    gain = fitted.log_likelihood - float(expected["loglik"])
    assert fitted.parameter_count == int(expected["npar"])
    assert fitted.deviance == pytest.approx(float(expected["deviance"]) - 2 * gain, abs=1e-3)
    if model in NAMES:
        # StMoMo stops short of the maximum for these two.
        assert -1e-3 < gain < 2
        return
    assert gain == pytest.approx(0, abs=1e-3)
    table = rows(folder / f"rates_{model}_{link}.csv")
    cells = tuple(np.transpose([(int(row["year"]) - 1978, int(row["age"]) - 60) for row in table]))
    rates = fitted.expected_deaths / fitted.problem.exposures
    assert len(table) == 1020
    assert rates[cells] == pytest.approx([float(list(row.values())[-1]) for row in table], rel=1e-6)
