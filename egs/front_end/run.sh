#!/usr/bin/env bash
# Trains the `neural` front end as it is shipped, or fine-tunes it. Run it again to go on after a break.
#
# Usage: run.sh [options]
#   --sources DIR   where the open audio is kept; what it lacks is downloaded (default: WORK/downloads)
#   --seed N        (default: 0)
#   --steps N       of training (default: 6000, or 600 to fine-tune)
#   --noise-clips N of 6 s in the bank of noise (default: 1800)
#   --speech DIR    fine-tune on this clean speech: a data directory or a folder of audio; no transcripts are needed
#   --noise LIST    fine-tune on this noise: audio files, or folders of them
#   --start FILE    the weights to fine-tune (default: the shipped ones)
#   --name NAME     the result goes to WORK/exp/NAME (default: neural, or tuned when fine-tuning)
#   --work DIR      where data/ and exp/ go (default: the recipe's directory)
set -euo pipefail
recipe=$(dirname -- "$(readlink -f -- "$0")")
# shellcheck disable=SC2034 # parse_options.sh reads it.
help_message=$(sed -n '2,/^set /s/^# \{0,1\}//p' "$0")
sources=
seed=0
steps=
noise_clips=
speech=
noise=
start=
name=
work=$recipe

fail() {
  printf '%s: error: %s\n' "${0##*/}" "$1" >&2
  exit 1
}

# shellcheck source=utils/parse_options.sh
. "$recipe/utils/parse_options.sh"
[ $# -eq 0 ] || fail "unexpected argument '$1'; see --help"
[ -n "$work" ] || fail "--work is empty"
[[ $seed =~ ^[0-9]{1,9}$ ]] || fail "--seed takes a whole number, not '$seed'"
[[ $steps =~ ^([1-9][0-9]{0,8})?$ ]] || fail "--steps takes a whole number from 1 up, not '$steps'"
[ -z "$speech" ] || [ -e "$speech" ] || fail "--speech $speech: no such directory"
[ -z "$speech$noise$start" ] || name=${name:-tuned}

# The checkout's own installation gets PyTorch here. Any other is left alone, and is told what it lacks.
found=$(command -v pyuncdec) || true
if [ -z "$found" ] || [ "$found" -ef "$(dirname -- "$(readlink -f -- "$recipe/steps")")/.venv/bin/pyuncdec" ]; then
  export PYUNCDEC_EXTRAS=train
fi
. "$recipe/path.sh"
unset PYUNCDEC_EXTRAS

mkdir -p -- "$work"
exec 9>>"$work/.lock"
pyuncdec lock 9 "$work"

echo "== Stage 0: align the speech, train the recognisers, and make the noise" >&2
pyuncdec prepare-front-end "--sources=${sources:-$work/downloads}" "--seed=$seed" \
  ${noise_clips:+"--noise-clips=$noise_clips"} -- "$work/data"

echo "== Stage 1: train the network" >&2
pyuncdec train-front-end "--seed=$seed" ${steps:+"--steps=$steps"} ${speech:+"--speech=$speech"} \
  ${noise:+"--noise=$noise"} ${start:+"--start=$start"} -- "$work/data" "$work/exp/${name:-neural}"
