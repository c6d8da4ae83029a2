#!/usr/bin/env bash
# Decodes with the features' uncertainty, in place of Kaldi's steps/decode.sh. Copy this one file into a recipe.
# Usage: steps/decode_uncertain.sh [options] GRAPH-DIR DATA-DIR DECODE-DIR
# The model and its feature options are in the parent of DECODE-DIR. It takes the options of steps/decode.sh, and:
#   --system NAME|FILE.yaml  make uncertain MFCCs from the audio, by this system's front end
#                            (default: use the feats.scp and vars.scp of DATA-DIR)
#   --mfcc-config FILE       for --system (default: conf/mfcc.conf)
#   --channel N|each|mix     for --system, of audio with several: one, from 0; each on its own; or their mean
#   --train DATA             for a system whose front end must be trained
#   --dev DATA               learns the system's calibration on DATA, which has clean.scp
#   --rule R                 ud (default), mi, plain, ...
#   --variance-scale X       multiplies the variances (default: 1); choose it on development data
#   --variance-cap X         then limits them to X times those of speech
#   --covariance FORM        diagonal (default) or full
#   --lattices WHETHER       true, false, or auto (default): if Kaldi's latgen-faster-mapped is on PATH

transform_dir=
iter=
model=
stage=0
nj=4
cmd=run.pl
max_active=7000
beam=13.0
lattice_beam=6.0
acwt=0.083333
scoring_opts=
skip_scoring=false
decode_extra_opts=
# shellcheck disable=SC2034 # Taken so that a recipe's calls work as they are. A job uses one thread.
num_threads=1 parallel_opts=
system=
mfcc_config=conf/mfcc.conf
channel=
train=
dev=
rule=ud
variance_scale=1
variance_cap=
covariance=diagonal
lattices=auto

fail() {
  printf '%s: error: %s\n' "${0##*/}" "$1" >&2
  exit 1
}

# shellcheck disable=SC2034 # parse_options.sh reads it.
help_message=$(awk '/^#!/ { next } !/^#/ { exit } { sub(/^# ?/, ""); print }' <"$0")
root=$(dirname -- "$(readlink -f -- "$0")")/..
# No `set -eu`: a recipe's path.sh and Kaldi's parse_options.sh need not bear it.
# shellcheck source=/dev/null
[ ! -f ./path.sh ] || . ./path.sh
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
[ -n "$model" ] || model=$(dirname -- "$dir")/${iter:-final}.mdl
[ -f "$model" ] || fail "$model: no such file; DECODE-DIR goes in the model's directory"
have_latgen=true
command -v latgen-faster-mapped >/dev/null || have_latgen=false
case $lattices in
  auto) lattices=$have_latgen ;;
  true) $have_latgen || [ "$stage" -gt 0 ] || fail "--lattices true needs Kaldi's latgen-faster-mapped on PATH" ;;
  false) ;;
  *) fail "--lattices is true, false or auto, not '$lattices'" ;;
esac

if [ "$stage" -le 0 ]; then
  features=$data
  if [ -n "$system" ]; then
    features=$dir/data
    pyuncdec make-mfcc "--system=$system" "--mfcc-config=$mfcc_config" "--nj=$nj" "--cmd=$cmd" \
      ${train:+"--train=$train"} "--channel=$channel" -- "$data" "$features" || exit 1
  fi
  pyuncdec decode-dir "--model=$model" "--acwt=$acwt" "--beam=$beam" "--max-active=$max_active" \
    "--lattices=$lattices" "--lattice-beam=$lattice_beam" "--decode-extra-opts=$decode_extra_opts" \
    "--rule=$rule" "--covariance=$covariance" "--variance-scale=$variance_scale" \
    ${variance_cap:+"--variance-cap=$variance_cap"} ${transform_dir:+"--transform-dir=$transform_dir"} \
    ${dev:+"--dev=$dev" "--channel=$channel"} "--scoring-opts=$scoring_opts" "--nj=$nj" "--cmd=$cmd" -- "$graph_dir" "$features" "$dir" || exit 1
fi

! $skip_scoring || exit 0
[ -f "$dir/lat.1.gz" ] || exec pyuncdec score-dir -- "$dir"
[ -x local/score.sh ] || fail "local/score.sh, which scores the lattices, is missing or not executable"
# shellcheck disable=SC2086 # The options are a list of words.
exec local/score.sh --cmd "$cmd" $scoring_opts "$data" "$graph_dir" "$dir"
