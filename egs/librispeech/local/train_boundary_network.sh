#!/usr/bin/env bash
# Trains the network that refines the boundaries of `pyuncdec align`. The package's boundary_network.npz is made so.
# It needs PyTorch, and the LibriSpeech that run.sh has downloaded into SOURCES-DIR.
#
# Usage: train_boundary_network.sh SOURCES-DIR WORK-DIR [options of pyuncdec train-boundary-network]
set -euo pipefail
if [ $# -lt 2 ]; then
  echo "usage: $0 SOURCES-DIR WORK-DIR [options of pyuncdec train-boundary-network]" >&2
  exit 1
fi
speech=$1/librispeech/train-clean-5
if [ ! -d "$speech" ]; then
  echo "${0##*/}: error: $speech: no such directory; egs/librispeech/run.sh downloads it" >&2
  exit 1
fi
sources=$(cd -- "$1" && pwd)
work=$2
shift 2
export LC_ALL=C

# The first 25 utterances of each speaker are 2.4 hours.
for speaker in "$sources"/librispeech/train-clean-5/*/; do
  folder=$work/corpus/$(basename -- "$speaker")
  mkdir -p -- "$folder"
  sort -- "$speaker"*/*.trans.txt | sed -n 1,25p | while read -r key words; do
    ln -sf -- "$speaker"*/"$key".* "$folder"
    printf '%s\n' "$words" >"$folder/$key.lab"
  done
done

pyuncdec align --system baseline --refine=false -- "$work/corpus" "$work/paths"
pyuncdec train-boundary-network "--sources=$sources" "$@" -- "$work/corpus" "$work/paths" "$work/boundary_network.npz"
