# shellcheck shell=bash
# Source this after setting defaults. `--foo-bar value` or `--foo-bar=value` then sets foo_bar, which must be
# set already, and the arguments after the options stay in "$@". Values are never evaluated.
#   --config FILE   is sourced first, so the command line wins
#   --help, -h      prints $help_message, or else the comment at the top of the script
# Afterwards options_given holds the variables that the command line set, as in " stage nj ".

_options_fail() {
  printf '%s: error: %s\n' "${0##*/}" "$1" >&2
  exit 1
}

# The caller's lower-case variables that are not arrays.
_options_names() {
  local _name
  while read -r _name; do
    _options_has "$_name" && printf '%s\n' "--${_name//_/-}"
  done < <(compgen -v)
  printf '%s\n' --config --help
}

_options_has() {
  [[ $1 =~ ^[[:lower:]][[:alnum:]_]*$ && $1 != help_message && $1 != options_given ]] &&
    [[ -n ${!1+set} && ! $(declare -p "$1") =~ ^declare\ -[[:alpha:]]*[aAr] ]]
}

_options_nearest() {
  _options_names | WRONG=$1 awk '
    function distance(a, b,    i, j, d, best) {
      for (i = 0; i <= length(a); i++)
        for (j = 0; j <= length(b); j++) {
          if (i == 0 || j == 0) { d[i, j] = i + j; continue }
          best = d[i - 1, j - 1] + (substr(a, i, 1) != substr(b, j, 1))
          if (d[i - 1, j] + 1 < best) best = d[i - 1, j] + 1
          if (d[i, j - 1] + 1 < best) best = d[i, j - 1] + 1
          d[i, j] = best
        }
      return d[length(a), length(b)]
    }
    { cost = distance(ENVIRON["WRONG"], $0); if (NR == 1 || cost < least) { least = cost; nearest = $0 } }
    END {
      if (2 * least <= length(ENVIRON["WRONG"]) - 1) print "did you mean " nearest "?"
      else print "see --help"
    }'
}

_options_help() {
  if [ -n "${help_message:-}" ]; then
    printf '%s\n' "$help_message"
  else
    awk '/^#!|^# shellcheck/ { next } !/^#/ { exit } { sub(/^# ?/, ""); print }' <"$0"
  fi
}

_options_variables=()
_options_values=()
_options_configs=()
while [ $# -gt 0 ]; do
  case $1 in
    --help | -h) _options_help >&2; exit 0 ;;
    --) shift; break ;;
    --*) ;;
    *) break ;;
  esac
  _options_word=${1%%=*}
  _options_name=${_options_word#--}
  _options_name=${_options_name//-/_}
  if [ "$_options_name" != config ] && ! _options_has "$_options_name"; then
    _options_fail "unknown option $_options_word; $(_options_nearest "$_options_word")"
  fi
  if [[ $1 == *=* ]]; then
    _options_value=${1#*=}
    shift
  else
    [ $# -ge 2 ] || _options_fail "$_options_word needs a value"
    _options_value=$2
    shift 2
  fi
  if [ "$_options_name" = config ]; then
    [[ -r $_options_value && ! -d $_options_value ]] || _options_fail "cannot read --config $_options_value"
    # Without a slash, `.` would search PATH.
    [[ $_options_value == */* ]] || _options_value=./$_options_value
    _options_configs+=("$_options_value")
  elif [[ ${!_options_name} =~ ^(true|false)$ && ! $_options_value =~ ^(true|false)$ ]]; then
    _options_fail "$_options_word takes true or false, not '$_options_value'"
  elif [[ $_options_name == cmd && -z $_options_value ]]; then
    _options_fail "--cmd is empty; use 'local' for this machine"
  fi
  _options_variables+=("$_options_name")
  _options_values+=("$_options_value")
done

for _options_value in ${_options_configs[@]+"${_options_configs[@]}"}; do
  # shellcheck source=/dev/null
  . "$_options_value"
done

options_given=" "
for ((_options_index = 0; _options_index < ${#_options_variables[@]}; _options_index++)); do
  printf -v "${_options_variables[_options_index]}" %s "${_options_values[_options_index]}"
  options_given+="${_options_variables[_options_index]} "
done

unset "${!_options_@}"
unset -f _options_fail _options_names _options_has _options_nearest _options_help
