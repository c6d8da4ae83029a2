#!/usr/bin/env bash
# shellcheck disable=SC2034 # The options are passed on by name.
# Decodes with the features' uncertainty, in place of Kaldi's steps/decode.sh. Copy this one file into a recipe.
# Usage: steps/decode_uncertain.sh [options] GRAPH-DIR DATA-DIR DECODE-DIR
# The model and its feature options are in the parent of DECODE-DIR. It takes the options of steps/decode.sh, and:
#   --system NAME|FILE.yaml  decode the audio with this system's front end, calibration and rule; neural_best needs
#                            no other option (default: use the feats.scp and vars.scp of DATA-DIR)
#   --mfcc-config FILE       for --system (default: conf/mfcc.conf)
#   --channel N|each|mix     for --system, of audio with several: one, from 0; each on its own; or their mean
#   --train DATA             for a system whose front end must be trained
#   --dev DATA               tunes the front end, the scale, the floor and the LM weight on these transcribed utterances
#   --rule R                 ud, mi, plain, ... (default: the system's; ud if there is none, or if a system that is
#                            not neural has variances and the rule plain)
#   --variance-scale X|auto  multiplies the variances (default: the system's, or 1); auto chooses it without transcripts
#   --variance-cap X         then limits them to X times those of speech
#   --variance-floor X       no variance of the model is below X times that of speech (default: 0)
#   --covariance FORM        diagonal or full (default: the system's, or diagonal)
#   --fmllr WHETHER          true: adapt to each speaker, with the options of steps/decode_fmllr.sh. auto (default):
#                            if the model has a final.alimdl, with a neural system, best, --dev or
#                            --variance-scale auto
#   --min-active N           of the search (default: 200)
#   --lattices WHETHER       true: write lat.J.gz, and score it at every LM weight. false: the quickest way to words.
#                            auto (default): true, by Kaldi's latgen-faster-mapped, if that is on PATH
#   --stage 1                only score again, as with other --scoring-opts

transform_dir=
iter=
model=
stage=0
nj=4
cmd=run.pl
max_active=7000
beam=13.0
lattice_beam=6.0
acwt=
scoring_opts=
skip_scoring=false
decode_extra_opts=
# Taken so that a recipe's calls work as they are. A job uses one thread.
num_threads=1 parallel_opts='' skip_diagnostics=false max_fmllr_jobs=
system=
mfcc_config=conf/mfcc.conf
channel=
train=
dev=
rule=
own_rule=false
variance_scale=
variance_floor=
variance_cap=
covariance=
lattices=auto
min_active=
fmllr=auto
alignment_model=
final_model=
first_beam=
first_max_active=
silence_weight=
fmllr_update_type=

fail() {
  printf '%s: error: %s\n' "${0##*/}" "$1" >&2
  exit 1
}

help_message=$(awk '/^#!|^# shellcheck/ { next } !/^#/ { exit } { sub(/^# ?/, ""); print }' <"$0")
root=$(dirname -- "$(readlink -f -- "$0")")/..
# No `set -eu`: a recipe's path.sh and Kaldi's parse_options.sh need not bear it.
# shellcheck source=/dev/null
if [ -f ./path.sh ]; then
  # A stock path.sh exits where Kaldi is missing, so it is tried first.
  if [ "$(set -- && { . ./path.sh; } >/dev/null 2>&1 </dev/null; echo survived)" ]; then
    . ./path.sh
  else
    printf '%s: warning: ./path.sh exits, so it is not used\n' "${0##*/}" >&2
  fi
fi
if ! command -v pyuncdec >/dev/null; then
  [ -f "$root/utils/recipe.sh" ] || fail "pyuncdec is not on PATH; install it, and add it to path.sh"
  # shellcheck source=path.sh
  . "$root/path.sh" || exit 1
fi
parser=$(type -P parse_options.sh) || parser=$(pyuncdec recipe-root)/utils/parse_options.sh || exit 1
# shellcheck source=utils/parse_options.sh
. "$parser" || exit 1

[ $# -eq 3 ] || fail "expected GRAPH-DIR DATA-DIR DECODE-DIR; see --help"
graph_dir=$1 data=$2 dir=$3
[[ $stage =~ ^-?[0-9]+$ ]] || fail "--stage takes a number, not '$stage'"
model=${model:-${final_model:-$(dirname -- "$dir")/${iter:-final}.mdl}}
[ -f "$model" ] || fail "$model: no such file; DECODE-DIR goes in the model's directory"
latgen=false
case $lattices in
  auto) command -v latgen-faster-mapped >/dev/null && latgen=true; lattices=$latgen ;;
  true | false) ;;
  *) fail "--lattices is true, false or auto, not '$lattices'" ;;
esac

if [ "$stage" -le 0 ]; then
  options=()
  for name in model system mfcc_config channel train dev rule own_rule covariance variance_scale variance_cap \
    variance_floor acwt beam max_active min_active lattices latgen lattice_beam decode_extra_opts scoring_opts \
    transform_dir fmllr alignment_model first_beam first_max_active silence_weight fmllr_update_type nj cmd; do
    [ -z "${!name}" ] || options+=("--${name//_/-}=${!name}")
  done
  pyuncdec decode-dir "${options[@]}" -- "$graph_dir" "$data" "$dir" || exit 1
fi

! $skip_scoring || exit 0
# With --channel the utterances have other names than in DATA-DIR.
[ -z "$system" ] || [ -z "$channel" ] || data=$dir/data
exec pyuncdec score-dir --cmd="$cmd" --scoring-opts="$scoring_opts" --data="$data" --graph="$graph_dir" -- "$dir"
