#!/usr/bin/env bash
# Makes tests/release/stored: small systems and other files as release e92eaf4 writes them, and its words.
# Usage: make_stored_e92eaf4.sh RELEASE-CHECKOUT WORK-DIR
# The speech is the synthetic stand-in's, from eSpeak NG. `python` must have the release's dependencies.
set -euo pipefail
here=$(dirname -- "$(readlink -f -- "$0")")
stored=$here/stored
release=$(readlink -f -- "$1")
mkdir -p -- "$2"
cd -- "$2"
export PYTHONPATH=$release
pyuncdec() { python -P -m pyuncdec "$@"; }

pyuncdec make-aurora2 --stand-in=synthetic --scale=0.2,0.02,0.05 corpus
pyuncdec prepare-aurora2 corpus data
pyuncdec prepare-lang --states=6 data/train_clean/text data/lang
head -n 2 data/train_clean/spk2utt >two_speakers
pyuncdec subset-data-dir --spk-list two_speakers data/train_clean data/train_two
stage=("--conf=$here/conf" "--conf=$release/conf" .)
pyuncdec train-systems "${stage[@]}"
pyuncdec tune-systems "${stage[@]}"
pyuncdec calibrate-confidence exp/clean/scaled data/dev

rm -rf -- "$stored"
mkdir -p -- "$stored"/{audio,stand_in}
cp -r data/lang "$stored"
cp corpus/{stand_in.yaml,.done} "$stored/stand_in"
python - "$stored/audio" <<'PYTHON'
import sys

from pyuncdec.io.audio import write_wav
from pyuncdec.io.datadir import DataDir

test = DataDir.read("data/test")
for place, snr in ((0, "clean"), (2, "20"), (4, "10")):
    keys = [key for key in test.utterances if key.endswith(f"-{snr}")]
    key = sorted(keys, key=lambda key: abs(len(test.text[key]) - 4))[place]
    write_wav(f"{sys.argv[1]}/{key}.wav", test.audio(key).samples, 8000)
PYTHON
for system in exp/{clean,two}/*/; do
  copy=$stored/systems/$(basename "$system")
  mkdir -p -- "$copy"
  for file in system.yaml learnt.npz final.mdl HCLG.fst words.txt confidence.yaml spk2model speakers; do
    [ ! -e "$system/$file" ] || cp -r "$system/$file" "$copy"
  done
  speaker=()
  [ ! -e "$copy/spk2model" ] || speaker=("--speaker=$(cut -d ' ' -f 1 "$copy/spk2model" | tail -n 1)")
  pyuncdec transcribe "${speaker[@]}" --ctm=- "$copy" "$stored"/audio/*.wav >"$copy.ctm"
done

# The stamp of a corrupted copy holds its audio's path, size and time.
mkdir -p one
clean=("$stored"/audio/*-clean.wav)
cp "${clean[0]}" one/a.wav
python -c "import os; os.utime('one/a.wav', (0, 0))"
echo "a one/a.wav" >one/wav.scp
echo "a a" >one/utt2spk
pyuncdec corrupt-data --noise=pink --snrs=10 one noisy
cp noisy/.done "$stored/corrupted.done"
