#!/usr/bin/env bash
# CHiME-2 Track 1: GRID sentences in a noisy living room, from two-channel audio to keyword accuracies.
#
# Usage: run.sh [options]
#   --corpus DIR           the licensed corpus
#   --stand-in open        the GRID talkers in --sources DIR, in recorded noise and a measured room
#   --stand-in synthetic   synthetic voices in generated noise (the default)
#   --scale X              multiplies a stand-in's numbers of sentences
#   --segments FILE        where the utterances lie in the embedded audio, for noise context
#   --context SECONDS      of noise on each side of an utterance; 0 for none (default: 1)
#   --channel N|each|mix   for systems of one channel: left (0) or right (1), each on its own, or their mean
set -euo pipefail
recipe=$(dirname -- "$(readlink -f -- "$0")")
scale=1
segments=
context=1
channel=
. "$recipe/cmd.sh"
. "$recipe/utils/source_options.sh"
. "$recipe/utils/recipe.sh"
. "$recipe/path.sh"
# The baseline's seven Gaussians a state need the licensed corpus's 17,000 sentences.
# shellcheck disable=SC2034 # open_work reads it.
if [[ -n $corpus && ! -e $corpus/stand_in.yaml ]]; then own_conf=$recipe/conf/licensed; fi
open_work
choose_source
pyuncdec check-systems "${selection[@]}" >&2

if [ -n "$stand_in" ] && at_stage 0 "build the $stand_in stand-in"; then
  pyuncdec make-chime2 "--stand-in=$stand_in" "--sources=$sources" "--scale=$scale" "--nj=$nj" "$corpus"
fi
if at_stage 1 "prepare the data directories and the grammar"; then
  begin_data
  pyuncdec prepare-chime2 "--segments=$segments" "--context=$context" "--channel=$channel" -- "$corpus" "$work/data"
  end_data
fi
if at_stage 2 "make features and train"; then "$recipe/steps/train.sh" "${selection[@]}"; fi
if at_stage 3 "tune on the development set"; then "$recipe/steps/tune.sh" "${selection[@]}"; fi
if at_stage 4 "decode and score the test set"; then "$recipe/steps/test.sh" "${selection[@]}"; fi
if at_stage 5 "write the tables and the report"; then "$recipe/local/score.sh" "${selection[@]}"; fi
