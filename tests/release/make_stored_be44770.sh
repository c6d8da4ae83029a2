#!/usr/bin/env bash
# Makes stored-be44770.tar.xz: a small work directory as that release leaves it, without its logs.
# Usage: make_stored_be44770.sh RELEASE-CHECKOUT
# The speech is eSpeak NG's. `python` and `pyuncdec` must have the release's dependencies, pocketsphinx among them.
set -euo pipefail
here=$(dirname -- "$(readlink -f -- "$0")")
release=$(readlink -f -- "$1")
export PYTHONPATH=$release
# The files hold this path, and test_stored_be44770.py puts its own in its place.
work=/tmp/stored-be44770
mkdir -- "$work"
trap 'rm -rf -- "$work"' EXIT
cd -- "$work"
ln -s "$release"/{steps,utils} .
mkdir -p conf data/{train,dict} front_end

python - <<'PYTHON'
from pathlib import Path

import numpy as np
import soundfile

from pyuncdec.corpora.material import espeak
from pyuncdec.enhance.neural.network import weight_shapes
from pyuncdec.front_end_training.stages import _write_systems
from pyuncdec.io.arrays import write_arrays

lexicon = {"one": "W AH N", "four": "F AO R", "six": "S IH K S"}
Path("data/dict/lexicon.txt").write_text("<unk> SIL\n" + "".join(f"{w} {p}\n" for w, p in lexicon.items()))
Path("data/dict/nonsilence_phones.txt").write_text("\n".join(sorted({*" ".join(lexicon.values()).split()})) + "\n")
for name in "silence_phones", "optional_silence":
    Path(f"data/dict/{name}.txt").write_text("SIL\n")
unigrams = "".join(f"-0.6 {word}\n" for word in [*lexicon, "</s>"])
Path("data/lm.arpa").write_text(f"\\data\\\nngram 1=5\n\n\\1-grams:\n-99 <s>\n{unigrams}\n\\end\\\n")

rng = np.random.default_rng(0)
for speaker in "f2", "m3":
    Path("corpus", speaker).mkdir(parents=True)
    for number in range(5):
        words = " ".join(rng.permutation([*lexicon, *lexicon])[:5])
        samples = np.pad(espeak.speak(words, espeak.Voice(speaker, speaker[0]), 16000), 4000)
        noisy = 0.05 * (samples / samples.std() + rng.normal(0, 0.02, len(samples)))
        soundfile.write(f"corpus/{speaker}/{speaker}-{number}.ogg", noisy, 16000, compression_level=1)
        Path(f"corpus/{speaker}/{speaker}-{number}.txt").write_text(words + "\n")

# Stored as training stores them. They repeat, so that they pack into a few kilobytes.
period = rng.normal(0, 0.04, 997).astype(np.float16)
write_arrays("front_end/weights.npz", {name: np.resize(period, shape) for name, shape in weight_shapes().items()})
_write_systems(Path("front_end"))
PYTHON

echo --use-energy=false >conf/mfcc.conf
pyuncdec import-data corpus data/train
utils/prepare_lang.sh --position-dependent-phones false data/dict "<unk>" data/tmp data/lang
utils/format_lm.sh data/lang data/lm.arpa data/dict/lexicon.txt data/lang_test
for set in neural own; do utils/subset_data_dir.sh --first data/train 1 "data/$set"; done
steps/make_mfcc.sh --nj 2 data/train
steps/make_mfcc.sh --system neural_ud data/neural
steps/make_mfcc.sh --system front_end/own_neural_ud.yaml data/own
for set in train neural; do steps/compute_cmvn_stats.sh "data/$set"; done

short=(--num-iters 5 --max-iter-inc 2 --realign-iters "2 4")
steps/train_mono.sh --nj 2 --num-iters 12 --max-iter-inc 4 --totgauss 40 data/train data/lang exp/mono
steps/align_si.sh --nj 2 data/train data/lang exp/mono exp/mono_ali
steps/train_lda_mllt.sh "${short[@]}" --mllt-iters 2 --dim 16 --splice-opts "--left-context=2 --right-context=2" \
  40 60 data/train data/lang exp/mono_ali exp/lda
steps/train_sat.sh "${short[@]}" --fmllr-iters "2 3" 40 60 data/train data/lang exp/lda exp/sat
steps/align_fmllr.sh --nj 2 data/train data/lang exp/sat exp/sat_ali
for model in lda sat; do utils/mkgraph.sh data/lang_test "exp/$model" "exp/$model/graph"; done
steps/decode_uncertain.sh --nj 1 exp/lda/graph data/neural exp/lda/decode
steps/decode_fmllr.sh --nj 2 exp/sat/graph data/train exp/sat/decode

"$release/egs/librispeech/local/pack_aligner.sh" exp/sat conf/mfcc.conf model.zip
pyuncdec align --model model.zip --dictionary data/dict/lexicon.txt corpus aligned_by_model
pyuncdec align corpus aligned

cat >conf/neural.yaml <<'END'
base: neural_ud
model: {iterations: 4, gaussians: 60, leaves: 40, lda_dim: 16, splice: 2}
search: {penalties: [10]}
tune: {calibration.gain: null}
END
pyuncdec import-data corpus data/audio
"$release/egs/custom/run.sh" --train data/audio --test data/audio --noise pink --snrs 20 --model sat \
  --lexicon data/dict/lexicon.txt --systems conf/neural.yaml --nj 1 --work recipe
mkdir system
find recipe/exp/train/neural -maxdepth 1 -type f ! -name trained.mdl -exec cp -t system {} +
pyuncdec transcribe --ctm system.ctm system corpus/*/*-0.ogg

# Of a stand-in, only what says that it is finished.
for corpus in aurora2=0.04,0.01,0.01 aurora5=0.02 chime2=0.02 tidigits=0.05; do
  pyuncdec "make-${corpus%=*}" --stand-in=synthetic "--scale=${corpus#*=}" "stand_ins/${corpus%=*}"
done
find stand_ins -mindepth 3 -delete
find stand_ins -type f ! -name .done ! -name stand_in.yaml -exec truncate -s 0 {} +

rm -r steps utils recipe data/audio
find . -name log -prune -exec rm -r {} +
tar --sort=name --owner=0 --group=0 --numeric-owner -cf - . | xz -9e >"$here/stored-be44770.tar.xz"
