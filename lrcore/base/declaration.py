"""How a setting is declared, so that a sheet, the command line and Python all read it the same way."""

import dataclasses
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import InitVar, dataclass
from typing import Any, ClassVar, Self, TypeVar

from lrcore.base.errors import InputError, located
from lrcore.base.values import choice, is_blank, listed, number, shown, whole_number

D = TypeVar("D", bound="Declared")
# Names and values as a user typed them.
Pairs = tuple[tuple[object, object], ...]
# By name, the values that the user did not give. Any other value was given, even if it is the default.
Implied = Mapping[str, Any]
# A range with this many settings is taken for an Inputs sheet's, which lists the defaults too.
_WHOLE_SHEET = 15


@dataclass(frozen=True)
class Setting:
    """`parse` takes what a user typed, or its own result. `unset` says what a default of None does."""

    help: str
    parse: Callable[[Any], Any]
    choices: tuple[str, ...] = ()
    unset: str = ""
    limits: tuple[float, float] | None = None
    percentage: bool = False

    def field(self, default: Any = None, advanced: bool = False) -> Any:
        """A dataclass field for this setting. `advanced` settings are listed after the others."""
        return dataclasses.field(default=default, metadata={"setting": self, "advanced": advanced})


def one_of(names: Iterable[str], help: str, aliases: Mapping[str, str] | None = None, unset: str = "") -> Setting:
    options = {name: name for name in names}
    return Setting(help, lambda value: choice(value, options, "choice", aliases), tuple(options), unset)


def whole(help: str, lowest: int, highest: int, unset: str = "") -> Setting:
    return Setting(help, lambda value: whole_number(value, lowest, highest), unset=unset, limits=(lowest, highest))


def between(help: str, lowest: float, highest: float, percentage: bool = True, unset: str = "") -> Setting:
    def parse(value: object) -> float:
        if not lowest <= number(value) <= highest:
            limits = f"{lowest:.0%} to {highest:.0%}" if percentage else f"{lowest:g} to {highest:g}"
            example = ", as in 10% or 0.1" if percentage and lowest <= 0.1 <= highest else ""
            raise InputError(f"{shown(value)} cannot be used. Enter a figure from {limits}{example}.")
        return number(value)

    return Setting(help, parse, unset=unset, limits=(lowest, highest), percentage=percentage)


def yes_or_no(help: str) -> Setting:
    options = {"yes": True, "no": False}
    aliases = {"true": "yes", "false": "no", "on": "yes", "off": "no", "y": "yes", "n": "no"}
    return Setting(help, lambda value: choice(value, options, "choice", aliases), tuple(options))


def spoken(name: str) -> str:
    """A setting's name as sheets and messages write it."""
    return name.replace("_", " ")


def no_effect(names: Iterable[str], why: str) -> list[str]:
    """A warning that these settings play no part in the result, or nothing if there are none."""
    quoted = [f"'{spoken(name)}'" for name in names]
    if not quoted:
        return []
    subject = f"The setting {quoted[0]} has" if len(quoted) == 1 else f"The settings {listed(quoted, 'and')} have"
    return [f"{subject} no effect {why}."]


def refuse_contradictions(settings: "Declared", given: Collection[str], fixed: Mapping[str, Any]) -> None:
    """Raise an error if the user gave a setting another value than the model fixes."""
    for name in fixed.keys() & set(given):
        if getattr(settings, name) != fixed[name]:
            raise InputError(
                f"Setting '{spoken(name)}' is {getattr(settings, name)}, but the model has {fixed[name] or 'none'}. "
                "Remove the setting, or fit the model with it."
            )


@dataclass(frozen=True, kw_only=True)
class Declared:
    """A group of settings, each parsed and checked when the group is made. A table's row calls them columns.

    Those that a group inherits but does not offer are `hidden`, and keep their defaults.
    A group remembers which settings the user gave, also through `dataclasses.replace`. Equality ignores that, so
    whatever is cached by a group must not depend on it.
    """

    noun: ClassVar[str] = "setting"
    hidden: ClassVar[tuple[str, ...]] = ()

    _implied: InitVar[Implied | None] = None

    def __new__(cls, **values: Any) -> Self:
        group = super().__new__(cls)
        vars(group)["_named"] = {name for name, value in values.items() if not is_blank(value)}
        return group

    def __post_init__(self, _implied: Implied | None) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if is_blank(value):
                value = field.default
            if value is not None:
                with located(f"{self.noun.capitalize()} '{spoken(field.name)}'"):
                    value = field.metadata["setting"].parse(value)
            object.__setattr__(self, field.name, value)
        named = vars(self).pop("_named")
        if _implied is None:
            _implied = {name: getattr(self, name) for name in self.defaults() if name not in named}
        vars(self)["_implied"] = _implied

    @classmethod
    def declared(cls) -> dict[str, Setting]:
        fields = sorted(dataclasses.fields(cls), key=lambda field: field.metadata["advanced"])
        return {field.name: field.metadata["setting"] for field in fields if field.name not in cls.hidden}

    @classmethod
    def advanced(cls) -> list[str]:
        fields = dataclasses.fields(cls)
        return [field.name for field in fields if field.metadata["advanced"] and field.name not in cls.hidden]

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        return {field.name: field.default for field in dataclasses.fields(cls)}

    @classmethod
    def descriptions(cls) -> dict[str, str]:
        """Each setting's help, with its choices and its default."""
        defaults, described = cls.defaults(), {}
        for name, setting in cls.declared().items():
            choices = f" One of {listed(setting.choices)}." if setting.choices else ""
            default = setting.unset if defaults[name] is None else defaults[name]
            if setting.percentage and isinstance(default, int | float):
                default = f"{default * 100:.10g}%"
            described[name] = setting.help + choices + (f" Default: {default}." if default != "" else "")
        return described

    @classmethod
    def name_of(cls, label: object) -> str:
        return choice(label, {spoken(name): name for name in cls.declared()}, cls.noun)

    @classmethod
    def given(cls, pairs: Iterable[tuple[object, object]]) -> dict[str, Any]:
        """The values by their Python names, without the blank ones."""
        values: dict[str, Any] = {}
        for label, value in pairs:
            name = cls.name_of(label)
            if name in values:
                raise InputError(f"{cls.noun.capitalize()} '{spoken(name)}' is given twice. Delete one.")
            values[name] = value
        return {name: value for name, value in values.items() if not is_blank(value)}

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[object, object]]) -> Self:
        pairs = tuple(pairs)
        group = cls(**cls.given(pairs))
        return group.with_defaults_implied() if len(pairs) >= _WHOLE_SHEET else group

    def given_names(self) -> list[str]:
        """The names of the settings that the user gave, at whatever value."""
        implied = vars(self)["_implied"]
        return [name for name in self.declared() if getattr(self, name) not in (None, implied.get(name))]

    def with_given(self, values: Mapping[str, Any]) -> Self:
        """The group with these further values from the user."""
        implied = {name: value for name, value in vars(self)["_implied"].items() if name not in values}
        return dataclasses.replace(self, **values, _implied=implied)

    def with_implied(self, names: Iterable[str]) -> Self:
        """The same values, of which those named do not count as given."""
        implied = vars(self)["_implied"] | {name: getattr(self, name) for name in names}
        return dataclasses.replace(self, _implied=implied)

    def with_defaults_implied(self) -> Self:
        """The same values, as from a list of all the settings, in which a default was not chosen."""
        return self.with_implied(self.declared().keys() - self.changed())

    def narrowed(self, kind: type[D]) -> D:
        """The group `kind`, with the values of the settings that both have."""
        names = {field.name for field in dataclasses.fields(self)} & kind.declared().keys()
        narrow = kind(**{name: getattr(self, name) for name in names})
        return narrow.with_implied(names - set(self.given_names()))

    def updated(self, values: Mapping[str, Any]) -> Self:
        """With those of `values` that are settings of this group."""
        declared = self.declared()
        return dataclasses.replace(self, **{name: value for name, value in values.items() if name in declared})

    def changed(self) -> list[str]:
        """The names of the settings that are not at their defaults."""
        declared, defaults = self.declared(), self.defaults()
        return [
            name
            for name, setting in declared.items()
            if getattr(self, name) != (None if defaults[name] is None else setting.parse(defaults[name]))
        ]

    def as_cells(self) -> dict[str, float | str | None]:
        """Each value as a number or text that parses back to it."""
        return {name: _as_cell(getattr(self, name)) for name in self.declared()}


def _as_cell(value: object) -> float | str | None:
    if value == float("inf"):
        return "infinite"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if hasattr(value, "as_cell"):
        return value.as_cell()
    return value if value is None or isinstance(value, int | float) else str(value)
