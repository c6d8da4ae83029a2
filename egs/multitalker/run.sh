#!/usr/bin/env bash
# Two and three simultaneous talkers at four microphones, from audio to word accuracies.
#
# Usage: run.sh [options]
#   --corpus DIR           digit strings in TIDIGITS' layout
#   --stand-in open        real speech; what --sources DIR lacks is downloaded
#   --stand-in synthetic   synthetic voices (the default)
#   --scale X              multiplies a stand-in's numbers of strings
#   --mixtures N           of each geometry in the test set (default: 24, or 12 of synthetic voices);
#                          development has half as many
#   --recordings DIR       test on these real recordings in place of simulated mixtures
set -euo pipefail
recipe=$(dirname -- "$(readlink -f -- "$0")")
scale=1
mixtures=
recordings=
. "$recipe/cmd.sh"
. "$recipe/utils/source_options.sh"
. "$recipe/utils/recipe.sh"
. "$recipe/path.sh"
# An oracle needs each talker alone.
if [[ -n $recordings && ! -e $recordings/clean.scp && $experiment == default ]]; then experiment=blind; fi
open_work
choose_source
if [ "$stand_in" = synthetic ]; then mixtures=${mixtures:-12}; fi
pyuncdec check-systems "${selection[@]}" >&2

if [ -n "$stand_in" ] && at_stage 0 "build the $stand_in stand-in"; then
  pyuncdec make-tidigits "--stand-in=$stand_in" "--sources=$sources" "--scale=$scale" "--nj=$nj" "$corpus"
fi
if at_stage 1 "mix the talkers, and prepare the data directories and the digit loop"; then
  begin_data
  pyuncdec prepare-multitalker "--mixtures=${mixtures:-24}" "--recordings=$recordings" "--nj=$nj" -- "$corpus" "$work/data"
  pyuncdec prepare-lang --states=16 "$work/data/train/text" "$work/data/lang"
  end_data
fi
if at_stage 2 "make features and train"; then "$recipe/steps/train.sh" "${selection[@]}"; fi
if at_stage 3 "tune on the development set"; then "$recipe/steps/tune.sh" "${selection[@]}"; fi
if at_stage 4 "decode and score the test set"; then "$recipe/steps/test.sh" "${selection[@]}"; fi
if at_stage 5 "write the tables and the report"; then "$recipe/local/score.sh" "${selection[@]}"; fi
