"""Check a system's uncertainty propagation against Monte Carlo on your own audio.

    pyuncdec check-propagation wiener_ud noisy.wav check
    pyuncdec check-propagation --set features.power=true exp/clean/wiener_ud data/dev check

Spectra are drawn from the front end's distribution and turned into features. Their moments are compared with
those that the system propagates, and with those of the other methods. Prints the errors in per cent, and writes
OUT-DIR/errors.tsv and, for the first utterance, distributions.png and variances.png.
"""

import argparse
import logging
from collections.abc import Iterator
from dataclasses import astuple, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from pyuncdec.cli._options import Parser, add_channel_option, positive_float, positive_int
from pyuncdec.errors import InputError
from pyuncdec.io import output_kinds

if TYPE_CHECKING:
    from pyuncdec.component import Utterance
    from pyuncdec.system.system import System
    from pyuncdec.uncertain import Array, UncertainFeatures

_log = logging.getLogger(__name__)

# Not the seed of the method monte_carlo, which would then be compared with its own draws.
_SEED = 1


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--samples", type=positive_int, default=2000, metavar="N", help="draws (default: 2000)"
    )
    parser.add_argument(
        "--utterances", type=positive_int, default=6, metavar="N", help="of a data directory (default: 6)"
    )
    parser.add_argument(
        "--seconds", type=positive_float, default=10.0, metavar="S", help="of each utterance (default: 10)"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="SECTION.SETTING=VALUE",
        help="changes the system; repeat it",
    )
    add_channel_option(parser)
    parser.add_argument(
        "system", metavar="SYSTEM", help="a name, a YAML file, or a trained system's directory"
    )
    parser.add_argument("audio", nargs="+", metavar="AUDIO", help="audio files or data directories")
    parser.add_output("out", output_kinds.PROPAGATION_DIR, type=Path, metavar="OUT-DIR")


def _changed(system: "System", changes: list[str]) -> "System":
    import yaml

    sections = system.sections()
    for change in changes:
        key, equals, text = change.partition("=")
        section, _, setting = key.partition(".")
        if not (equals and setting):
            raise InputError(f"--set: expected SECTION.SETTING=VALUE, not '{change}'")
        try:
            value = yaml.safe_load(text)
        except yaml.YAMLError:
            raise InputError(f"--set {key}: '{text}' is not a YAML value") from None
        sections[section] = {**({} if setting == "type" else sections.get(section, {})), setting: value}
    changed = system.from_sections(system.name, sections, "--set")
    for section, part in system.components.items():
        if changed.types.get(section) == system.types[section]:
            changed = changed.with_learnt(section, part.learnt)
    return changed


def _system(args: argparse.Namespace) -> "tuple[System, int | None]":
    """With the rate that it was trained at, if it was."""
    from pyuncdec.component import learner_of
    from pyuncdec.io.settings import YAML_SUFFIXES
    from pyuncdec.io.shipped import shipped_root
    from pyuncdec.system.definition import read_definition
    from pyuncdec.system.store import read_system

    rate = None
    if (
        "/" in args.system
        and not args.system.endswith(YAML_SUFFIXES)
        or Path(args.system, "system.yaml").is_file()
    ):
        system, rate = read_system(Path(args.system))
    else:
        system = read_definition(args.system, [shipped_root() / "conf/systems"]).system()
    system = _changed(system, args.set)
    if learner_of(system.front_end) and not system.front_end.learnt:
        raise InputError(f"{args.system}: its front end must be trained; give a trained system's directory")
    if system.posterior is not None:
        _log.warning("only the path from the spectrum is checked, not the posterior that follows it")
    return system, rate


def _utterances(args: argparse.Namespace, system: "System", rate: int | None) -> "Iterator[Utterance]":
    import numpy as np

    from pyuncdec.io.datadir import DataDir
    from pyuncdec.io.datadir.audio import with_channel
    from pyuncdec.system.utterances import AudioNotices, file_utterances, load_utterance

    tables = system.front_end.side_tables()
    for name in args.audio:
        if not Path(name).is_dir():
            if tables:
                raise InputError(f"{name}: the front end reads {min(tables)}, so it needs a data directory")
            yield from file_utterances(name, rate, args.channel, system.front_end.multichannel)
            continue
        data = DataDir.read(name)
        keys = np.random.default_rng(0).permutation(data.utterances)[: args.utterances].tolist()
        if args.channel is not None:
            data = with_channel(data.subset(keys), args.channel)
            keys = data.utterances
        for key in keys:
            own_rate = rate or data.audio(key).rate
            notices = AudioNotices(data, own_rate, system.front_end.multichannel)
            yield load_utterance(data, key, own_rate, tables, notices=notices)


def _draw(
    out: Path,
    title: str,
    draws: "Array",
    reference: "UncertainFeatures",
    shown: "dict[str, UncertainFeatures]",
) -> None:
    from pyuncdec.io.atomic import atomic_path
    from pyuncdec.system.sampling_figures import distributions, variance_tracks

    with atomic_path(out / "distributions.png") as partial:
        distributions(title, draws, reference, shown).savefig(partial, format="png")
    with atomic_path(out / "variances.png") as partial:
        variance_tracks(title, reference, shown).savefig(partial, format="png")


def run(args: argparse.Namespace) -> None:
    from pyuncdec.errors import UtteranceError
    from pyuncdec.features.sampling import draw_spectra
    from pyuncdec.io.atomic import write_text
    from pyuncdec.jobs.progress import progress
    from pyuncdec.system import sampling_check as check

    if args.samples < 10:
        raise InputError("--samples must be at least 10")
    system, rate = _system(args)
    variants, is_drawn = check.variants(system.features), False
    method = system.features.settings().get("method", "")
    shown = [f"{method} {form}".strip() for form in ("full", "diagonal")] + [check.CONFIGURED]
    references: list[check.Moments] = []
    found: dict[str, list[check.Moments]] = {label: [] for label in variants}
    for utterance in _utterances(args, system, rate):
        framing = system.features.framing(utterance.rate)
        try:
            spectrum = system.front_end.enhance(utterance, framing)
        except UtteranceError as error:
            raise InputError(f"{utterance.key}: {error}") from None
        if spectrum.variance is None:
            raise InputError(f"{args.system}: the front end {system.types['front_end']} gives no uncertainty")
        if len(spectrum.mean) > (most := args.seconds * framing.rate / framing.shift):
            _log.info("%s: using the first %g seconds", utterance.key, args.seconds)
            parts = {name: part[: int(most) + 1] for name, part in vars(spectrum).items() if part is not None}
            spectrum = replace(spectrum, **parts)
        spectra = progress(
            draw_spectra(spectrum, args.samples, _SEED + len(references)), "sampling", args.samples
        )
        reference, draws = check.sampled(
            (system.features.compute(each, framing).mean for each in spectra), system.dynamics
        )
        references.append(reference)
        for label, features in variants.items():
            found[label].append(check.propagated(features, system.dynamics, spectrum, framing))
        if not is_drawn and check.is_uncertain(reference.statics).any():
            curves = {label: found[label][-1].statics for label in shown if label in found}
            _draw(args.out, f"{system.name}: {utterance.key}", draws, reference.statics, curves)
            is_drawn = True
    if not references:
        raise InputError(f"{args.audio[0]}: it has no utterances")
    rows = [["method", *(column.name for column in fields(check.Errors))]]
    for label, moments in found.items():
        rows.append([label, *(f"{value:.1f}" for value in astuple(check.measure(moments, references)))])
    write_text(args.out / "errors.tsv", "".join("\t".join(row) + "\n" for row in rows))
    for label, *values in rows:
        print(f"{label:22}" + "".join(f"{v:>{len(h) + 3}}" for v, h in zip(values, rows[0][1:], strict=True)))
    # The median of |N(0, 2 / samples)|.
    _log.info(
        "sampling alone gives a median variance error of about %.1f %%", 67.45 * (2 / args.samples) ** 0.5
    )
