#!/usr/bin/env bash
# Packs a speaker-adapted model as one file for `pyuncdec align --model`. The package's English model is made so.
#
# Usage: pack_aligner.sh EXP-DIR MFCC-CONFIG OUT.zip
set -euo pipefail
if [ $# -ne 3 ]; then
  echo "usage: $0 EXP-DIR MFCC-CONFIG OUT.zip" >&2
  exit 1
fi
scratch=$(mktemp -d "$3.XXXXXX")
trap 'rm -rf -- "$scratch"' EXIT

mkdir -- "$scratch/english"
cp -- "$1"/{final.mdl,final.alimdl,final.occs,tree,final.mat,splice_opts,cmvn_opts,phones.txt} "$scratch/english"
cp -- "$2" "$scratch/english/mfcc.conf"
python3 -m zipfile -c "$scratch/packed.zip" "$scratch/english"
mv -- "$scratch/packed.zip" "$3"
