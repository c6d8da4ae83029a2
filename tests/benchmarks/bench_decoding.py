"""`pyuncdec decode` as a whole command, beside the C++ peer's plain decoding and, if given, another checkout.

The peer is timed from reading its graph to its last word. It is spared its start-up, the reading of the model and
the transforms of the features. Each time is the least of several runs, for which the contenders take turns.
From audio, the peer also reads the files and makes MFCCs with kaldi-native-fbank, and we run `decode-dir --system`.
The real models need PYUNCDEC_TEST_KALDI and PYUNCDEC_TEST_SOURCES, as the tests do.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

import kaldi_native_fbank
import kaldi_native_io
import numpy as np
from measure import report, run_command
from peer import Peer

from pyuncdec.acoustic.model import AcousticModel, Mixtures
from pyuncdec.acoustic.topology import make_transition_model
from pyuncdec.io.datadir import DataDir
from pyuncdec.io.features import read_features
from pyuncdec.io.graph import read_graph, write_graph
from pyuncdec.io.model import read_model, write_model
from pyuncdec.io.tables import MatrixWriter
from pyuncdec.io.text import read_map, read_symbols
from pyuncdec.search.compiler import GraphCompiler
from pyuncdec.search.lang import Lang, word_loop
from pyuncdec.system.pipeline import read_pipeline, transformed

ROOT = Path(__file__).resolve().parents[2]
WORDS, STATES, GAUSSIANS, DIM = 11, 16, 3, 39
DISTINCT, COPIES = 125, 40
PYUNCDEC = sys.executable, "-m", "pyuncdec"


@dataclass
class Case:
    """data: holds feats.scp and vars.scp. copies: the peer decodes only the first 1 / copies, which the rest repeat."""

    name: str
    model: Path
    graph: Path
    data: Path
    weight: float = 12
    beam: float = 13
    max_active: int = 7000
    min_active: int = 200
    copies: int = 1

    @property
    def is_kaldis(self):
        return (self.data / "cmvn.scp").exists()

    def command(self, rule, feats="feats.scp"):
        options = [f"--rule={rule}", f"--acoustic-scale={1 / self.weight}", f"--beam={self.beam}"]
        options += [f"--max-active={self.max_active}"]
        if self.min_active != Case.min_active:  # Version 0.1.0 lacks the option.
            options += [f"--min-active={self.min_active}"]
        if rule != "plain":
            options += [f"--vars=scp:{self.data}/vars.scp"]
        if self.is_kaldis:
            options += [f"--exp-dir={self.model.parent}", f"--cmvn=scp:{self.data}/cmvn.scp"]
            options += [f"--utt2spk={self.data}/utt2spk"]
        return *PYUNCDEC, "decode", *options, self.model, self.graph, f"scp:{self.data / feats}", "ark,t:-"

    def words(self, ids):
        """AN4's O and OH sound alike and cost the same, so either is a best path."""
        table = self.graph.with_name("words.txt")
        symbols = read_symbols(table) if table.exists() else {}
        return [[{"OH": "O"}.get(word := symbols.get(each, each), word) for each in own] for own in ids]


def digit_system(rng):
    names = [f"w{word}" for word in range(WORDS)]
    lang = Lang({name: [(name,)] for name in names}, dict.fromkeys(names, STATES), word_loop(WORDS))
    transitions, pdfs = make_transition_model([STATES] * WORDS), 3 + WORDS * STATES
    means = np.repeat(rng.normal(0, 0.5, (pdfs, DIM)), GAUSSIANS, axis=0)
    means += rng.normal(0, 0.3, means.shape)
    weights = rng.dirichlet([5] * GAUSSIANS, pdfs).ravel()
    mixtures = Mixtures(GAUSSIANS * np.arange(pdfs + 1), weights, means, rng.uniform(0.5, 1.5, means.shape))
    return AcousticModel(transitions, mixtures), GraphCompiler(lang, transitions).compile(lang.grammar)


def speak(rng, mixtures):
    spoken = [3 + word * STATES + np.arange(STATES) for word in rng.integers(0, WORDS, 5)]
    pdfs = np.concatenate([range(3), *spoken, range(3)])
    pdfs = np.repeat(pdfs, rng.integers(2, 6, len(pdfs)))
    rows = GAUSSIANS * pdfs + rng.integers(0, GAUSSIANS, len(pdfs))
    mean = rng.normal(mixtures.means[rows], mixtures.variances[rows] ** 0.5)
    return np.float32(mean), np.float32(rng.uniform(0, 0.5, mean.shape))


def generated(work):
    data = work / "generated"
    if not (data / "vars.scp").exists():
        data.mkdir(exist_ok=True)
        rng = np.random.default_rng(0)
        model, graph = digit_system(rng)
        write_model(data / "final.mdl", model)
        write_graph(data / "HCLG.fst", graph)
        spoken = [speak(rng, model.mixtures) for _ in range(DISTINCT)]
        for part, name in enumerate(["feats", "vars"]):
            with MatrixWriter(f"ark,scp:{data}/{name}.ark,{data}/{name}.scp") as table:
                for number, utterance in enumerate(spoken * COPIES):
                    table.write(f"u{number:05}", utterance[part])
    limits = {"weight": 1, "beam": 1e9, "max_active": 2**31 - 1, "min_active": 0}
    return Case("generated", data / "final.mdl", data / "HCLG.fst", data, copies=COPIES, **limits)


def outside(variable):
    if not os.environ.get(variable):
        sys.exit(f"the real models need {variable}; --cases generated needs no data")
    return Path(os.environ[variable]).resolve()


def wiener_features(kaldi, audio, data):
    run_command(
        *PYUNCDEC, "make-mfcc", "--system=wiener", f"--mfcc-config={kaldi}/conf/mfcc.conf", audio, data
    )


def an4(work):
    kaldi, data = outside("PYUNCDEC_TEST_KALDI") / "an4", work / "an4"
    if not (data / "cmvn.scp").exists():
        run_command(
            *PYUNCDEC, "prepare-an4", "--sources", outside("PYUNCDEC_TEST_SOURCES"), work / "an4_audio"
        )
        wiener_features(kaldi, work / "an4_audio/test", data)
    return Case("AN4 tri1", kaldi / "exp/tri1/final.mdl", kaldi / "exp/tri1/graph/HCLG.fst", data)


def librispeech(work):
    kaldi, data, graph = outside("PYUNCDEC_TEST_KALDI") / "librispeech", work / "librispeech", work / "graph"
    if not (data / "cmvn.scp").exists():
        sources = outside("PYUNCDEC_TEST_SOURCES") / "librispeech"
        keys = (sources / "dev.list").read_text().split()
        keys = keys[:: len(keys) // 20][:20]
        audio = {key: str(next(sources.glob(f"test-clean/*/*/{key}.*"))) for key in keys}
        speakers = {key: key.split("-")[0] for key in keys}
        DataDir.from_tables({"wav.scp": audio, "utt2spk": speakers}).write(work / "librispeech_audio")
        wiener_features(kaldi, work / "librispeech_audio", data)
    if not (graph / "HCLG.fst").exists():
        lang, lexicon = work / "lang", kaldi / "dict/lexicon.txt"
        run_command(*PYUNCDEC, "prepare-kaldi-lang", kaldi / "dict", "<UNK>", work / "unused", lang)
        run_command(*PYUNCDEC, "format-lm", lang, kaldi / "lm.arpa.gz", lexicon, work / "lang_test")
        run_command(*PYUNCDEC, "mkgraph", work / "lang_test", kaldi / "exp/tri2b", graph)
    return Case("LibriSpeech tri2b", kaldi / "exp/tri2b/final.mdl", graph / "HCLG.fst", data)


def peer_run(case, work):
    """A function that gives the peer's seconds for the whole case and its word ids, and the number of frames."""
    count = len(read_map(case.data / "feats.scp")) // case.copies
    utterances, frames = islice(read_features(f"scp:{case.data}/feats.scp"), count), 0
    if case.is_kaldis:
        tables = f"scp:{case.data}/cmvn.scp", case.data / "utt2spk"
        utterances = transformed(utterances, read_pipeline(case.model.parent), *tables, None, False)
    with MatrixWriter(f"ark:{work}/peer.ark") as table:
        for key, features in utterances:
            table.write(key, np.float32(features.mean))
            frames += case.copies * len(features)
    # The peer has no acoustic scale, so the graph's costs and the beams grow instead.
    graph, weight = read_graph(case.graph), case.weight
    graph = replace(graph, costs=weight * graph.costs, final_costs=weight * graph.final_costs)
    peer = Peer(read_model(case.model), graph, work)
    limits = {"beam": weight * case.beam, "max_active": case.max_active, "min_active": case.min_active}

    def run():
        start = time.process_time()
        peer.read_graph()
        reader = kaldi_native_io.SequentialFloatMatrixReader(f"ark:{work}/peer.ark")
        found = peer.decode((matrix for _, matrix in reader), beam_delta=weight / 2, **limits)
        return case.copies * (time.process_time() - start), None, found * case.copies

    return run, frames


def command_run(command, checkout, work):
    """A function that gives a command's seconds, megabytes and word ids. Its code is compiled, as pip leaves it."""
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONPYCACHEPREFIX": str(work / "bytecode")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    if checkout != ROOT:
        environment["NUMBA_CACHE_DIR"] = str(work / "kernels")

    def run(command=command):
        seconds, megabytes, printed = run_command(*command, env=environment, cwd=work)
        return seconds, megabytes, [list(map(int, line.split()[1:])) for line in printed.splitlines()]

    return run


def least(contenders, repeats):
    """The quickest run of each."""
    runs = [{name: run() for name, run in contenders.items()} for _ in range(repeats)]
    return {name: min((each[name] for each in runs), key=lambda run: run[0]) for name in contenders}


def check_words(case, name, found, other, expected):
    """Pruning by another program, or rounding, may change the odd utterance."""
    pairs = list(zip(case.words(found), case.words(expected), strict=True))
    same = sum(ours == theirs for ours, theirs in pairs)
    print(f"  {name} and {other} find the same words in {same} of {len(pairs)} utterances")
    if same < 0.95 * len(pairs):
        sys.exit("the decoders disagree")


def compare(case, work, other, repeats):
    runner = partial(command_run, checkout=ROOT, work=work)
    (case.data / "two.scp").write_text("".join((case.data / "feats.scp").read_text().splitlines(True)[:2]))
    peer, frames = peer_run(case, work)
    rules = {rule: runner(case.command(rule)) for rule in ("plain", "ud")}
    others = {"other": runner(case.command("ud"), checkout=other)} if other else {}
    alike = "ud"
    if other and "--min-active" not in (other / "pyuncdec/cli/decode.py").read_text():
        alike = "ud, --min-active 0"  # The search that the other makes.
        rules[alike] = runner(replace(case, min_active=0).command("ud"))
    for name, run in (rules | others).items():
        run(case.command("plain" if name == "plain" else "ud", "two.scp"))  # Compiles.
    best = least({"peer": peer} | rules | others, repeats)
    files = (case.model.stat().st_size + case.graph.stat().st_size) / 1e6
    print(
        f"{case.name}: {len(best['ud'][2])} utterances, {frames / 100:.0f} s of speech, {files:.1f} MB of files"
    )
    for rule, rival in (
        ("plain", "peer"),
        ("ud", "peer"),
        *((rule, name) for name in others for rule in list(rules)[1:]),
    ):
        (seconds, megabytes, _), (theirs, their_megabytes, _) = best[rule], best[rival]
        detail = f"{seconds:.2f} against {theirs:.2f} s; {megabytes:.0f} MB"
        detail += f" against {their_megabytes:.0f}" if their_megabytes else ""
        report(
            f"  {rule}", theirs / seconds, "C++ plain" if rival == "peer" else "the other checkout", detail
        )
    for rule, rival in ("plain", "peer"), *((alike, name) for name in others):
        check_words(case, rule, best[rule][2], f"the {rival}", best[rival][2])


def from_audio(case, work, repeats):
    data, config = DataDir.read(case.data), case.model.parents[2] / "conf/mfcc.conf"
    DataDir.from_tables({name: data.tables[name] for name in ("wav.scp", "utt2spk")}).write(
        work / "audio", replace=True
    )
    experiment, ignored = work / f"{case.data.name}_exp", shutil.ignore_patterns("graph", "decode*", "ali*")
    shutil.copytree(
        case.model.parent, experiment, ignore=ignored, copy_function=shutil.copyfile, dirs_exist_ok=True
    )
    experiment.chmod(0o755)
    search = peer_run(case, work)[0]

    def peer():
        start = time.process_time()
        for key in data.utterances:
            audio, mfcc = data.audio(key), kaldi_native_fbank.OnlineMfcc(kaldi_native_fbank.MfccOptions())
            mfcc.accept_waveform(audio.rate, audio.samples[:, 0])
            mfcc.input_finished()
        return (time.process_time() - start + search()[0],)

    def ours(system):
        options = f"--system={system}", f"--mfcc-config={config}", "--lattices=false", "--nj=1"
        places = case.graph.parent, work / "audio", experiment / "decode"
        return command_run((*PYUNCDEC, "decode-dir", *options, *places), ROOT, work)

    systems = {system: ours(system) for system in ("wiener_ud", "neural_ud", "neural_best")}
    best = least({"peer": peer} | systems, repeats)
    for system in systems:
        seconds, theirs = best[system][0], best["peer"][0]
        report(
            f"  {system} from audio", theirs / seconds, "C++ plain", f"{seconds:.2f} against {theirs:.2f} s"
        )


def start_up(case, work, repeats):
    contenders = {
        "two": command_run(case.command("ud", "two.scp"), ROOT, work),
        "imports": command_run([sys.executable, "-c", "import numpy, numba"], ROOT, work),
    }
    (seconds, megabytes, _), (imports, their_megabytes, _) = least(contenders, 2 * repeats).values()
    detail = f"{seconds:.2f} against {imports:.2f} s; {megabytes:.0f} MB against {their_megabytes:.0f}"
    report("  cost of ud on two utterances", seconds / imports, "import numpy, numba", detail)


def main():
    cases = {each.__name__: each for each in (an4, librispeech, generated)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=cases, default=list(cases))
    parser.add_argument(
        "--other",
        type=lambda path: Path(path).resolve(),
        help="a checkout to compare ud with on the real models",
    )
    parser.add_argument("--work", type=Path, help="keeps the features and graphs for another run")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(args.work or scratch).resolve()
        work.mkdir(parents=True, exist_ok=True)
        for name in args.cases:
            case = cases[name](work)
            compare(case, work, args.other if case.is_kaldis else None, args.repeats)
            if case.is_kaldis:
                from_audio(case, work, args.repeats)
            if name == "an4":
                start_up(case, work, args.repeats)


if __name__ == "__main__":
    main()
