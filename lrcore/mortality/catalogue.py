"""Every mortality model by name."""

import functools
from collections.abc import Sequence

from lrcore.base.blocks import Block
from lrcore.base.declaration import Declared
from lrcore.base.errors import InputError
from lrcore.base.progress import Progress, silent
from lrcore.base.values import choice, name_key, shown
from lrcore.mortality.adaptive.kind import ADAPTIVE
from lrcore.mortality.affine.kind import JOINT_AFFINE
from lrcore.mortality.apc.kind import APC_KINDS
from lrcore.mortality.apc.specification import ALIASES
from lrcore.mortality.fitted import Fitted, Kind
from lrcore.mortality.gaussian.cohort import COHORT_PRESETS
from lrcore.mortality.gaussian.kind import GAUSSIAN_COHORT, TWO_FACTOR
from lrcore.mortality.gaussian.two_factor import FIS2019
from lrcore.mortality.model import MortalityModel
from lrcore.mortality.readers import Populations
from lrcore.mortality.table import block as table_block

_TABLE = Kind("table", table_block.read_model)
KINDS = {kind.name: kind for kind in (*APC_KINDS, ADAPTIVE, JOINT_AFFINE, TWO_FACTOR, GAUSSIAN_COHORT, _TABLE)}
PRESETS: dict[str, MortalityModel] = {"FIS2019": FIS2019, **COHORT_PRESETS}
_REMEMBERED_FITS = 8


def model_name(value: object) -> str:
    """The kind or preset that `value` names."""
    return choice(value, {name: name for name in (*KINDS, *PRESETS)}, "model", ALIASES)


def fit_model(name: str, populations: Populations, settings: Declared, progress: Progress = silent) -> Fitted:
    """The kind `name` fitted to the data, under those of `settings` that it takes."""
    kind = KINDS[name]
    if not kind.fit:
        raise InputError(
            f"A {name} model is not fitted to data. Give its block, which LR_TABLE_MODEL makes for a table."
        )
    if not populations.has_reference:
        raise InputError(
            f"{name} is fitted to data, and the reference data is missing. Give it with --reference FILE or on the "
            "sheet 'Reference data', or give a parameter block. To try built-in data, use --demo."
        )
    own = settings.narrowed(kind.settings)
    if not (fitted := populations.fits.get((name, own))):
        fitted = kind.fit(populations, own, progress)
        latest = [*populations.fits.items(), ((name, own), fitted)][-_REMEMBERED_FITS:]
        populations.fits = dict(latest)
    return fitted


def read_model(rows: Sequence[Sequence[object]]) -> MortalityModel:
    """The model in a parameter block, or the preset that one cell names."""
    if len(rows) == 1 and len(rows[0]) == 1:
        name = rows[0][0]
        if name_key(name) in map(name_key, KINDS):
            raise InputError(
                f"{shown(name)} has no parameters. Pass the whole block that LR_FIT returns or, where the function "
                "takes data, the data to fit."
            )
        return choice(name, PRESETS, "preset")
    block = Block(rows)
    model = choice(block.value("model"), KINDS, "mortality model").read(block)
    block.finish()
    return model


# A column of formulas on one block then parses it once, and runs on it can share their scenarios.
cached_model = functools.lru_cache(maxsize=64)(read_model)
