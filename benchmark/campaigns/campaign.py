"""What a campaign runs: instances × variants × seeds, given in Python or in a TOML file."""

import hashlib
import json
import sys
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance
from ...instances.catalog.collection import AUTHORS
from ...instances.catalog.sources import Source, is_known_name
from ...instances.errors import brief, located
from ...instances.formats.files import PathLike, read_bytes
from ...instances.formats.json_values import require_format
from ...instances.formats.text import decode
from ...instances.validation import finite, label, whole
from ..methods import Method, Settings
from ..solving import check_limits
from ..user_methods import MethodSpec, find_method
from ..user_methods.program import Program

FORMAT = "lrpbench-campaign/1"
# For an exact method that is given no limit: one hard case must not hold up all.
EXACT_SECONDS = 60.0
_HUNG_SECONDS = 3600.0


@dataclass(frozen=True)
class Variant:
    """A method under a label, with its own settings and limits; the campaign's fill the rest.

    After `timeout` seconds a run counts as hung and is killed. A new `version` forces new runs.
    """

    method: MethodSpec
    _: KW_ONLY
    label: str | None = None
    settings: Settings = field(default_factory=dict)
    time_limit: float | None = None
    iterations: int | None = None
    solver: str | None = None
    timeout: float | None = None
    seeds: int | Sequence[int] | None = None
    version: str = ""


@dataclass(frozen=True)
class Campaign:
    """`seeds` is a count or a list. `references` names a CSV file of costs by instance name.

    `reading` has options of `read_instance`, for the sources that are files or names.
    """

    sources: Source | Sequence[Source]
    methods: Sequence[Variant | MethodSpec] = ("aco-ils",)
    _: KW_ONLY
    seeds: int | Sequence[int] = 1
    time_limit: float | None = None
    iterations: int | None = None
    solver: str = "cbc"
    timeout: float | None = None
    references: PathLike | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Setup:
    """A variant with everything checked and filled in. What a method ignores is None."""

    label: str
    method: Method
    version: str
    settings: Settings
    time_limit: float | None
    iterations: int | None
    solver: str | None
    timeout: float
    seeds: Sequence[int]

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that a result depends on, besides instance and seed."""
        named = {"label": self.label, "method": self.method.name, "version": self.version}
        limits = {
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "solver": self.solver,
        }
        return named | limits | {"settings": json.dumps(self.settings, sort_keys=True)}


@dataclass(frozen=True)
class Task:
    instance: Instance
    setup: Setup
    seed: int

    @cached_property
    def key(self) -> str:
        parts = [self.instance.fingerprint, self.instance.name, self.setup.identity, self.seed]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def setups_of(campaign: Campaign) -> list[Setup]:
    methods = campaign.methods
    listed = [methods] if isinstance(methods, str | Variant) or callable(methods) else methods
    setups = [_setup(v if isinstance(v, Variant) else Variant(v), campaign) for v in listed]
    if not setups:
        raise InputError("no method is given")
    labels = Counter(setup.label for setup in setups)
    setups = [_told_apart(setup) if labels[setup.label] > 1 else setup for setup in setups]
    name, count = Counter(setup.label for setup in setups).most_common(1)[0]
    if count > 1:
        raise InputError(f"the label {brief(name)} is used twice; give each variant its own")
    return setups


def tasks_of(instances: Iterable[Instance], setups: list[Setup]) -> list[Task]:
    return [
        Task(instance, setup, seed)
        for instance in instances
        for setup in setups
        for seed in setup.seeds
    ]


def _told_apart(setup: Setup) -> Setup:
    """Programs are labelled by their files' names, which two folders may share."""
    if isinstance(setup.method, Program) and setup.label == setup.method.name:
        return replace(setup, label=setup.method.command_line)
    return setup


def _seeds(given: Any) -> list[int]:
    if isinstance(given, list | tuple | range) and given:
        return list(dict.fromkeys(whole(seed, "a seed", 0) for seed in given))
    return list(range(whole(given, "seeds", 1, 1_000_000)))


def _setup(variant: Variant, campaign: Campaign) -> Setup:
    def own(name: str) -> Any:
        return getattr(campaign if getattr(variant, name) is None else variant, name)

    method = find_method(variant.method)
    name = label(method.name if variant.label is None else variant.label, "label")
    with located(name):
        if not isinstance(variant.settings, Mapping):
            raise InputError(
                f"settings must be a table of names and values, not {brief(variant.settings)}"
            )
        seconds, iterations, solver = own("time_limit"), own("iterations"), own("solver")
        check_limits(seconds, iterations, solver)
        if method.exact:
            seconds, iterations = seconds or EXACT_SECONDS, None
        usual_timeout = _HUNG_SECONDS if seconds is None else 1.5 * seconds + 10
        return Setup(
            name,
            method,
            method.version() + (f"+{variant.version}" if variant.version else ""),
            method.settings(variant.settings),
            seconds and float(seconds),
            iterations and int(iterations),
            solver if method.uses_solver else None,
            finite(own("timeout") or usual_timeout, "timeout", limit=1e9),
            _seeds(own("seeds"))[: 1 if method.exact else None],
        )


def read_campaign(path: PathLike) -> Campaign:
    """Read a TOML file. Paths and modules in it are found from the file's own folder."""
    folder = Path(path).absolute().parent
    with located(path):
        try:
            record = tomllib.loads(decode(read_bytes(Path(path)), path))
        except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
            raise InputError(str(error)) from None
        require_format(record, FORMAT)
        record.pop("format", None)
        _require_keys(record, Campaign, "sources")
        sys.path.append(str(folder))
        record["sources"] = [_beside(folder, source) for source in _listed(record, "sources")]
        methods = enumerate(_listed(record, "methods") if "methods" in record else ["aco-ils"], 1)
        record["methods"] = [_variant(entry, number, folder) for number, entry in methods]
        if "references" in record:
            record["references"] = _beside(folder, record["references"])
        campaign = Campaign(**record)
        setups_of(campaign)
    return campaign


def with_settings(campaign: Campaign, settings: Settings) -> Campaign:
    """Give each setting to those of the campaign's methods that have such a parameter."""
    variants = [v if isinstance(v, Variant) else Variant(v) for v in campaign.methods]
    methods = [find_method(variant.method) for variant in variants]
    unknown = {name for name in settings if not any(method.accepts(name) for method in methods)}
    own = ({k: v for k, v in settings.items() if m.accepts(k) or k in unknown} for m in methods)
    changed = [replace(v, settings={**v.settings, **s}) for v, s in zip(variants, own, strict=True)]
    return replace(campaign, methods=changed)


def _variant(entry: Any, number: int, folder: Path) -> Variant:
    with located(f"methods, entry {number}"):
        entry = dict(entry) if isinstance(entry, dict) else {"method": entry}
        if "command" in entry and "method" not in entry:
            words = [label(word, "a word of the command") for word in _listed(entry, "command")]
            entry["method"] = [str(folder / w) if _is_file(folder / w) else w for w in words]
            del entry["command"]
        _require_keys(entry, Variant, "method")
        return Variant(**entry)


def _is_file(path: Path) -> bool:
    return len(path.name) < 255 and path.is_file()


def _require_keys(record: dict[str, Any], kind: Any, required: str) -> None:
    allowed = [spec.name for spec in fields(kind) if spec.name != "reading"]  # it comes from flags
    for key in record:
        if key not in allowed:
            raise InputError(f"unknown key {brief(key)}; allowed: {', '.join(allowed)}")
    if required not in record:
        raise InputError(f"'{required}' is missing")


def _listed(record: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(record[key], list) or not record[key]:
        raise InputError(
            f"'{key}' must be a list with at least one entry, not {brief(record[key])}"
        )
    return list(record[key])


def _beside(folder: Path, source: Any) -> PathLike:
    text = label(source, "a path")
    named = text == "published" or is_known_name(text)
    # A folder of the user's own may be called `prins`.
    own = _is_file(folder / text) or (text in AUTHORS and (folder / text).is_dir())
    return text if named and not own else folder / text
