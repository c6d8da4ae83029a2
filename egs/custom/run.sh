#!/usr/bin/env bash
# Your own data: trains on one Kaldi data directory and compares systems on others. It only reads them.
#
# Usage: run.sh --train DATA --test "DATA ..." [options]
#   --dev DATA             for tuning (default: a tenth of the training data, held out and corrupted)
#   --lexicon FILE         monophone models in place of whole-word models
#   --model KIND           with --lexicon: monophones (default), triphones, lda (triphones on LDA + MLLT features)
#                          or sat (those, adapted to each speaker)
#   --lm ARPA              an n-gram model in place of the word loop
#   --states N             of each word (default: 16) or phone (3)
#   --skip-missing true    train without the utterances whose words the lexicon lacks
#   --noise LIST           added to held-out data: files, directories, babble, pink, white (default: babble pink)
#   --snrs LIST            of that noise (default: clean 20 15 10 5)
#   --rir LIST             room responses for held-out data: files or directories
#   --rt60 LIST            or generated rooms, in seconds
#   --channel N|each|mix   of audio with several: one, counted from 0; each on its own; or their mean
set -euo pipefail
recipe=$(dirname -- "$(readlink -f -- "$0")")
# shellcheck disable=SC2034 # Read by name below.
train='' test='' dev='' lexicon='' model='' lm='' states='' skip_missing=false noise='' snrs='' rir='' rt60='' channel=''
. "$recipe/cmd.sh"
. "$recipe/utils/recipe.sh"
[[ -n $train && -n $test ]] || fail "give --train DATA and --test DATA; see --help"
. "$recipe/path.sh"

inputs=()
for name in train test dev lexicon model lm states skip_missing noise snrs rir rt60 channel; do
  [ -z "${!name}" ] || inputs+=("--${name//_/-}=${!name}")
done
pyuncdec prepare-custom --check-only "${inputs[@]}" -- "$recipe/conf" "$work"
mkdir -p -- "$work"
own_conf=$(CDPATH='' cd -- "$work" && pwd -P)/data/conf
open_work
# Without the work directory's own conf, which comes first and may still describe the last run's model.
pyuncdec check-systems "${selection[@]:1}" >&2

if at_stage 1 "prepare the data directories, the words and the grammar"; then
  pyuncdec prepare-custom "${inputs[@]}" -- "$recipe/conf" "$work"
elif ((10#$stage > 1)); then
  # Finished work is kept, but the inputs may not be those of the last run.
  env -u PYUNCDEC_REDO_SINCE pyuncdec prepare-custom "${inputs[@]}" -- "$recipe/conf" "$work"
fi
if at_stage 2 "make features and train"; then
  pyuncdec check-systems --against-data "${selection[@]}"
  "$recipe/steps/train.sh" "${selection[@]}"
fi
if at_stage 3 "tune on the development set"; then "$recipe/steps/tune.sh" "${selection[@]}"; fi
if at_stage 4 "decode and score the test sets"; then "$recipe/steps/test.sh" "${selection[@]}"; fi
if at_stage 5 "write the tables and the report"; then "$recipe/local/score.sh" "${selection[@]}"; fi
