#!/usr/bin/env bash
# Prints the tables of what has been decoded. Run it in the work directory.
# Usage: local/results.sh SYSTEM...
set -euo pipefail
shopt -s nullglob

wer() {
  if [ -f "$1/scoring_kaldi/best_wer" ]; then awk '{ print $2 }' "$1/scoring_kaldi/best_wer"; else echo -; fi
}

# The LM weight and the penalty that are best in decode directory $1, and the WER with them there and in $2.
tuned_on() {
  local details=$1/scoring_kaldi/wer_details weight penalty tested=-
  [ -f "$1/scoring_kaldi/best_wer" ] || { echo "| | - | -"; return; }
  weight=$(cat "$details/lmwt") penalty=$(cat "$details/wip")
  [ ! -f "$2/wer_${weight}_$penalty" ] || tested=$(awk '$1 == "%WER" { print $2 }' "$2/wer_${weight}_$penalty")
  echo "$weight | $penalty | $(wer "$1") | $tested"
}

# The 95 % interval of the WER in decode directory $1, over resampled readers.
interval() {
  local scoring=$1/scoring_kaldi words
  [ -f "$scoring/best_wer" ] || { echo -; return; }
  words=$scoring/penalty_$(cat "$scoring/wer_details/wip")/$(cat "$scoring/wer_details/lmwt").txt
  pyuncdec compute-wer-bootci --utt2uniq data/eval_noisy/utt2spk ark:data/eval_noisy/text "ark:$words" |
    awk '{ printf "%.1f to %.1f", $(NF - 2), $(NF - 1) }'
}

size() {
  [ ! -f "$1/text" ] || awk '{ words += NF - 1 } END { printf "%d utterances, %d words", NR, words }' "$1/text"
}

echo "# Results: LibriSpeech"
echo
echo "Word error rates in %. A dash stands for what has not been run."
! grep -q '\.ogg' data/test/wav.scp || echo "The audio is a copy in Ogg Vorbis, not the original FLAC."
echo
echo "The LM weight and the word penalty are chosen on dev. \`whole\` is after rescoring with the whole language model."
echo
echo "| clean speech | LM weight | penalty | dev: $(size data/dev) | test: $(size data/test) |"
echo "|---|--:|--:|--:|--:|"
for model in lda sat; do
  for lm in "" whole; do
    echo "| \`$model${lm:+, $lm}\` | $(tuned_on "exp/$model/decode_"{dev,test}"${lm:+_$lm}") |"
  done
done
echo
echo "Each system below was tuned on $(size data/tune_noisy) in other noise, and tested on $(size data/eval_noisy)."
echo
echo "| system | LM weight | variance scale | variance floor | clean | noisy, 5 to 15 dB | its 95 % interval over readers |"
echo "|---|--:|--:|--:|--:|--:|--:|"
for system in "$@"; do
  name=$(basename -- "$system" .yaml)
  found=(exp/*/"$name"_noisy)
  noisy=${found[0]:-none} settings="| |"
  [ ! -f "$noisy/decode.yaml" ] || settings=$(awk '{ is[$1] = $2 } END {
    printf "%.0f | %s | %g", 1 / is["acwt:"], is["rule:"] == "plain" ? "" : is["variance_scale:"] + 0, is["variance_floor:"]
  }' "$noisy/decode.yaml")
  echo "| \`$name\` | $settings | $(wer "${noisy%noisy}clean") | $(wer "$noisy") | $(interval "$noisy") |"
done
