"""What a recipe's conf/ directory says: its data sets, and the systems of its experiments."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

from pyuncdec.errors import InputError, require, suggest
from pyuncdec.experiments.claims import Claim, read_claims
from pyuncdec.io.fields import convert, from_mapping
from pyuncdec.io.settings import YAML_SUFFIXES, read_yaml, yaml_files
from pyuncdec.scoring import layouts
from pyuncdec.scoring.conventions import Counting
from pyuncdec.system.definition import Definition, overlay, read_definition


@dataclass(frozen=True)
class Task:
    """conf/task.yaml. Data sets are directories under data/.

    trainings: the data set of each kind of training; the first is the default.
    mixtures: noisy training speech with clean twins, for the front ends that learn from such pairs.
    calibration: a set with clean twins to calibrate on, where `dev` has none.
    defaults: sections that lie beneath every system of the recipe.
    layout: the module of `pyuncdec.scoring.layouts` that makes the tables, and averages the development WER.
    reference: the system, as training/name, over which the tables give the others' gains.
    counting: the errors that tuning and scoring count: of all `words`, of the `grid_keywords`, or of all
        words under the `best_assignment` of outputs to talkers within each mixture of utt2mixture.
    standard_errors: tuning keeps a change only if it lowers the development WER by more than so many.
    """

    title: str
    trainings: dict[str, str]
    dev: str = "dev"
    tests: tuple[str, ...] = ("test",)
    defaults: dict[str, Any] = field(default_factory=dict)
    layout: str = "aurora2"
    counting: Counting = "words"
    mixtures: str | None = None
    calibration: str | None = None
    reference: str = ""
    standard_errors: float = 0.0

    def __post_init__(self) -> None:
        require(self.trainings, "trainings needs at least one entry")
        require(self.standard_errors >= 0, "standard_errors must not be negative")
        layouts.load(self.layout)


@dataclass(frozen=True)
class Experiment:
    """conf/experiments/NAME.yaml. A system is `name`, or `training/name`.

    include: other experiments, whose systems come first and keep their own data sets.
    dev, tests: data sets in place of the task's.
    claims: whether every system that conf/claims.yaml names is run too.
    """

    systems: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    description: str = ""
    dev: str | None = None
    tests: tuple[str, ...] | None = None
    claims: bool = False

    def __post_init__(self) -> None:
        require(
            self.systems or self.include or self.claims,
            "an experiment needs systems, experiments to include, or claims: true",
        )


@dataclass(frozen=True)
class SystemEntry:
    """One system, trained one way, and the data sets that it is tuned and tested on.

    noisy_training: the task's `mixtures`.
    """

    training: str
    definition: Definition
    train: str
    dev: str
    tests: tuple[str, ...]
    counting: Counting
    noisy_training: str | None
    calibration: str
    layout: str
    standard_errors: float

    @property
    def label(self) -> str:
        return f"{self.training}/{self.definition.name}"


def _task_settings(path: Path, heirs: tuple[Path, ...] = ()) -> dict[str, Any]:
    """A task file's keys in place of its base's, except that `defaults` are inherited as a system's are."""
    require(path.resolve() not in heirs, f"{path}: it is its own base")
    content = read_yaml(path)
    if "base" not in content:
        return content
    other = path.parent / convert(content.pop("base"), str, f"{path}: base")
    require(other.is_file(), f"{path}: base: there is no file {other}")
    base, defaults = _task_settings(other, (*heirs, path.resolve())), dict[str, Any]()
    for each, where in ((base, f"{other}: defaults"), (content, f"{path}: defaults")):
        defaults = overlay(defaults, convert(each.get("defaults", {}), dict, where), where)
    return base | content | {"defaults": defaults}


def read_task(conf: Sequence[Path]) -> Task:
    """conf: directories, the most specific first."""
    for directory in conf:
        if path := yaml_files(directory).get("task"):
            return from_mapping(Task, _task_settings(path), str(path))
    raise InputError(f"no task.yaml in {', '.join(map(str, conf))}")


def read_experiments(conf: Sequence[Path]) -> dict[str, Experiment]:
    """By name, `default` first."""
    paths = dict(
        item for directory in reversed(conf) for item in yaml_files(directory / "experiments").items()
    )
    names = sorted(paths, key=lambda name: (name != "default", name))
    return {name: from_mapping(Experiment, read_yaml(paths[name]), str(paths[name])) for name in names}


def _with_included(experiments: dict[str, Experiment], name: str, trail: tuple[str, ...]) -> list[str]:
    """The names of all that it includes, and then its own. trail: those that led here, in order."""
    if name in trail:
        raise InputError(f"experiments include each other: {' -> '.join((*trail, name))}")
    found = []
    for other in experiments[name].include:
        if other not in experiments:
            raise InputError(
                f"experiment {name} includes the unknown experiment '{other}'; {suggest(other, experiments)}"
            )
        found += _with_included(experiments, other, (*trail, name))
    return [*found, name]


def _entry(task: Task, conf: Sequence[Path], experiment: Experiment, system: str) -> SystemEntry:
    training, _, name = system.partition("/")
    if training not in task.trainings or not name:
        if name and not system.endswith(YAML_SUFFIXES):
            raise InputError(
                f"system {system}: unknown training '{training}'; {suggest(training, task.trainings)}"
            )
        training, name = next(iter(task.trainings)), system
    definition = read_definition(name, [directory / "systems" for directory in conf], task.defaults)
    tests = task.tests if experiment.tests is None else experiment.tests
    train, dev = task.trainings[training], experiment.dev or task.dev
    return SystemEntry(
        training,
        definition,
        train,
        dev,
        tests,
        task.counting,
        task.mixtures,
        task.calibration or dev,
        task.layout,
        task.standard_errors,
    )


def _of_claim(task: Task, experiment: Experiment, claim: Claim) -> list[tuple[Experiment, str]]:
    """The protocol's systems and then the tuned, each with an experiment of its own that has its data sets."""
    tests = next(each for each in (claim.tests, experiment.tests, task.tests) if each is not None)
    pairs = (claim.protocol, claim.protocol_tests or tests), (claim.tuned or (), tests)
    dev = claim.dev or experiment.dev
    return [(Experiment((system,), dev=dev, tests=own), system) for pair, own in pairs for system in pair]


def _with_claims(task: Task, conf: Sequence[Path], experiment: Experiment) -> list[Experiment]:
    """The experiment, after one for each system of its claims, which has the test sets of all that name it."""
    if not experiment.claims:
        return [experiment]
    claims = read_claims(conf)
    require(claims, f"an experiment has claims: true, but no claims.yaml in {conf[0]} states any")
    homes: dict[str, Experiment] = {}
    for name, claim in claims.items():
        for own, system in _of_claim(task, experiment, claim):
            home = homes.get(system, own)
            require(home.dev == own.dev, f"claim '{name}': an earlier claim gives {system} another dev")
            homes[system] = replace(
                home, tests=tuple(dict.fromkeys((*(home.tests or ()), *(own.tests or ()))))
            )
    return [*homes.values(), experiment]


def select_claims(task: Task, conf: Sequence[Path]) -> dict[str, tuple[Claim, list[SystemEntry]]]:
    """The recipe's claims, each with the protocol's two systems and then any tuned ones."""
    experiment = next((each for each in read_experiments(conf).values() if each.claims), None)
    if experiment is None:
        return {}
    return {
        name: (claim, [_entry(task, conf, *each) for each in _of_claim(task, experiment, claim)])
        for name, claim in read_claims(conf).items()
    }


def select_entries(
    task: Task, conf: Sequence[Path], experiment: str, systems: Sequence[str]
) -> list[SystemEntry]:
    """The systems named, or else those of the experiment, or of `all`."""
    experiments = read_experiments(conf)
    if experiment != "all" and experiment not in experiments:
        raise InputError(f"unknown experiment '{experiment}'; {suggest(experiment, [*experiments, 'all'])}")
    names = list(experiments) if experiment == "all" else [experiment]
    expanded = {name: _with_claims(task, conf, each) for name, each in experiments.items()}
    included = [each for name in names for each in _with_included(experiments, name, ())]
    chosen = [part for name in included for part in expanded[name]]
    if systems:
        # A system that belongs to another experiment brings that experiment's data sets.
        named = experiments[names[0]]
        homes = [*chosen, *experiments.values(), *chain.from_iterable(expanded.values())]
        pairs = [(next((home for home in homes if name in home.systems), named), name) for name in systems]
    else:
        pairs = [(each, name) for each in chosen for name in each.systems]
    entries: dict[str, SystemEntry] = {}
    for entry in (_entry(task, conf, *pair) for pair in pairs):
        first = entries.setdefault(entry.label, entry)
        if first.definition.path.resolve() != entry.definition.path.resolve():
            raise InputError(
                f"{first.definition.path} and {entry.definition.path} are both named {entry.label}"
            )
    return list(entries.values())
