# shellcheck shell=bash
# Reads run.sh's options, enters the work directory, and defines the functions that run.sh calls.
: "${recipe:?}"
# shellcheck disable=SC2034 # recipe.sh reads it.
lists_every_option=true
# shellcheck source=utils/recipe.sh
. "$recipe/utils/recipe.sh"
[ "${experiment:?}" = default ] || fail "this recipe has no experiments; give --systems"
for name in words ngrams dev_size test_size shortest leaves lda_gaussians sat_gaussians iterations; do
  [[ ${!name} =~ ^[1-9][0-9]{0,8}$ ]] || fail "--${name//_/-} takes a whole number from 1 up, not '${!name}'"
done
[ -z "$lm" ] || [ -f "$lm" ] || fail "--lm $lm: no such file"
[[ -z $lm || $lm == /* ]] || lm=$PWD/$lm
[ -z "$big_lm" ] || [ -f "$big_lm" ] || fail "--big-lm $big_lm: no such file"
[[ -z $big_lm || $big_lm == /* ]] || big_lm=$PWD/$big_lm
[[ ! -d $whisper || $whisper == /* ]] || whisper=$PWD/$whisper
[[ -z $sources || $sources == /* ]] || sources=$PWD/$sources
# The checkout's own installation gets pocketsphinx here, for its language model. Any other is told what it lacks.
found=$(command -v pyuncdec) || true
if [ -z "$lm" ] && { [ -z "$found" ] || [ "$found" -ef "$recipe/steps/../.venv/bin/pyuncdec" ]; }; then
  export PYUNCDEC_EXTRAS=sphinx
fi
# shellcheck source=egs/librispeech/path.sh
. "$recipe/path.sh"
unset PYUNCDEC_EXTRAS

read -r -a compared <<<"${systems:-baseline wiener wiener_ud afe neural neural_ud multi}"
for index in "${!compared[@]}"; do
  [[ ${compared[index]} != *.yaml || ${compared[index]} == /* ]] || compared[index]=$PWD/${compared[index]}
done

open_work
cd -- "${work:?}" || exit 1
sources=${sources:-$work/downloads}
# So that the steps can be called here as in any Kaldi recipe.
for name in steps utils conf path.sh; do
  [ -e "$name" ] || ln -sfn -- "$recipe/$name" "$name"
done
pyuncdec prepare-librispeech --check-systems "${compared[*]}" data

wanted() {
  [[ " ${compared[*]} " == *" $1 "* ]]
}

# Prints setting $2 of the decode directory $1.
tuned() {
  awk -v name="$2:" '$1 == name { print $2 }' "$1/decode.yaml"
}

# Copies data directory $1 to $3, with the noises that follow at the SNRs $2.
add_noise() {
  local noise options=("--snrs=$2")
  for noise in "${@:4}"; do options+=("--noise=$noise"); done
  rm -rf -- "$3"
  pyuncdec corrupt-data "${options[@]}" "$1" "$3"
}

# Features, and the models that are trained on them, keep a copy of the MFCC options that they were made with.
_check_mfcc_options() {
  local argument copy
  for argument in "${@:2}"; do
    for copy in "$argument/.mfcc.conf" "${argument%/graph}/.mfcc.conf"; do
      [ "$argument" = "$1" ] || [ ! -f "$copy" ] || cmp -s "$copy" conf/mfcc.conf ||
        fail "${copy%/*} was made with another conf/mfcc.conf; run again without --stage"
    done
  done
}

# Runs the command that follows, which fills directory $1, unless it has already done so from the same inputs.
once() {
  local program=("$2") arguments=("${@:3}") options=() inputs=() status=0
  [ "$2" != pyuncdec ] || program+=("$3") arguments=("${@:4}")
  case ${program[*]} in
    steps/make_mfcc.sh) inputs=(--input conf/mfcc.conf --input "$1/wav.scp" --system baseline) ;;
    *make-mfcc) inputs=(--input conf/mfcc.conf --system "$5") ;;
    *make-afe-feats) inputs=(--system afe) ;;
    steps/compute_cmvn_stats.sh) inputs=(--input "$1/feats.scp" --input "$1/utt2spk") ;;
  esac
  [[ $2 != steps/* && $2 != utils/mkgraph.sh ]] || _check_mfcc_options "$1" "${arguments[@]}"
  inputs+=(-- "$1" "$(basename -- "${program[*]}")" "${@:2}")
  pyuncdec up-to-date "${inputs[@]}" || status=$?
  [ "$status" = 3 ] || return "$status"
  case ${program[*]} in
    steps/decode*) options=(--nj "${nj:?}" --cmd "${cmd:?}") ;;
    steps/train_[ls]* | steps/lmrescore*) options=(--cmd "$cmd") ;;
    steps/[mta]* | *make-mfcc | *make-afe-feats | *decode-outside) options=(--nj "$nj" --cmd "$cmd") ;;
  esac
  log_line "${*:2}"
  local title="$1: ${program[*]}"
  program+=(${options[@]+"${options[@]}"} "${arguments[@]}")
  if "${verbose:?}"; then
    echo "${*:2}" >&2
    "${program[@]}"
  else
    echo "$title" >&2
    "${program[@]}" >>"$PYUNCDEC_RUN_LOG"
  fi
  case ${program[*]} in
    steps/make_mfcc.sh | steps/train_* | steps/align_* | *make-mfcc) cp conf/mfcc.conf "$1/.mfcc.conf" ;;
  esac
  pyuncdec up-to-date --finished "${inputs[@]}"
}
