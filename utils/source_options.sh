# shellcheck shell=bash
# The options by which a recipe is told where its speech comes from. Source this before recipe.sh.
corpus=
stand_in=
sources=

# Checks the options, and sets `corpus` to the directory that stage 0 fills or the user named.
choose_source() {
  [ -z "$corpus" ] || [ -z "$stand_in" ] || fail "give --corpus or --stand-in, not both"
  [ -z "$sources" ] || [ "$stand_in" = open ] || fail "--sources goes with --stand-in open"
  if [ -n "$corpus" ]; then
    [ -d "$corpus" ] || fail "--corpus $corpus: no such directory"
    return
  fi
  [[ ${stand_in:=synthetic} =~ ^(open|synthetic)$ ]] || fail "--stand-in is open or synthetic, not '$stand_in'"
  corpus=${work:?}/corpus/$stand_in
  sources=${sources:-$work/downloads}
}
