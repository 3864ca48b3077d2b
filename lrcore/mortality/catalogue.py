"""Every mortality model by name: how it is fitted, and how its block is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from lrcore.blocks import Block, BlockRows
from lrcore.data import Table
from lrcore.errors import InputError
from lrcore.mortality.apc import block as apc_block
from lrcore.mortality.apc.from_tables import fit_tables
from lrcore.mortality.apc.specification import FAMILIES
from lrcore.mortality.model import MortalityModel
from lrcore.settings.declaration import Pairs
from lrcore.values import choice, name_key, shown


@dataclass(frozen=True)
class Kind:
    """`fit` takes the reference, the book if any, and settings."""

    read: Callable[[Block], MortalityModel]
    fit: Callable[[Table, Table | None, Pairs], BlockRows]


def _fit_apc(name: str, reference: Table, book: Table | None, settings: Pairs) -> BlockRows:
    return apc_block.fit_rows(fit_tables(name, reference, book, settings))


KINDS: dict[str, Kind] = {
    name: Kind(partial(apc_block.read_model, family), partial(_fit_apc, name)) for name, family in FAMILIES.items()
}
PRESETS: dict[str, MortalityModel] = {}


def read_model(rows: Sequence[Sequence[object]]) -> MortalityModel:
    """From a preset's name or a parameter block."""
    if len(rows) == 1 and len(rows[0]) == 1:
        name = rows[0][0]
        if not PRESETS or name_key(name) in map(name_key, KINDS):
            raise InputError(f"{shown(name)} has no parameters. Pass the whole block that LR_FIT returns.")
        return choice(name, PRESETS, "preset")
    block = Block(rows)
    model = choice(block.value("model"), KINDS, "mortality model").read(block)
    block.finish()
    return model
