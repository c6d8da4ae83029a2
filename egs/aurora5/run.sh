#!/usr/bin/env bash
# AURORA-5: connected digits in rooms, cars and noise, from audio to a table of word error rates.
#
# Usage: run.sh [options]
#   --corpus DIR           the licensed corpus; this has not been tried on the real disc
#   --table FILE           which of its directories holds which condition; proposed if it is not there
#                          (default: conditions.yaml in the corpus, or else in the work directory)
#   --stand-in open        real speech, measured rooms, recorded noise; what --sources DIR lacks is downloaded
#   --stand-in synthetic   synthetic voices in generated rooms and noise (the default)
#   --scale X              multiplies a stand-in's numbers of strings
#   --byte-order ORDER     of audio without a header: auto (default), big or little
set -euo pipefail
recipe=$(dirname -- "$(readlink -f -- "$0")")
scale=1
byte_order=auto
table=
. "$recipe/cmd.sh"
. "$recipe/utils/source_options.sh"
. "$recipe/utils/recipe.sh"
. "$recipe/path.sh"
open_work
choose_source
pyuncdec check-systems "${selection[@]}" >&2

if [ -n "$stand_in" ] && at_stage 0 "build the $stand_in stand-in"; then
  pyuncdec make-aurora5 "--stand-in=$stand_in" "--sources=$sources" "--scale=$scale" "--nj=$nj" "$corpus"
fi
if at_stage 1 "prepare the data directories and the digit loop"; then
  begin_data
  pyuncdec prepare-aurora5 "--byte-order=$byte_order" ${table:+"--table=$table"} -- "$corpus" "$work/data"
  pyuncdec prepare-lang --states=16 "$work/data/train_clean/text" "$work/data/lang"
  end_data
fi
if at_stage 2 "make features and train"; then "$recipe/steps/train.sh" "${selection[@]}"; fi
if at_stage 3 "tune on the development set"; then "$recipe/steps/tune.sh" "${selection[@]}"; fi
if at_stage 4 "decode and score the test sets"; then "$recipe/steps/test.sh" "${selection[@]}"; fi
if at_stage 5 "write the tables and the report"; then "$recipe/local/score.sh" "${selection[@]}"; fi
