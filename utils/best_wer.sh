#!/usr/bin/env bash
# Prints the line with the lowest WER, with its file's name moved to the end. The first wins a tie.
# usage: grep WER exp/x/decode/wer_* | utils/best_wer.sh
LC_ALL=C exec awk '
  function offer(wer, line) { if (best == "" || wer + 0 < least) { least = wer + 0; best = line } }
  function file(prefix) { sub(/:[ |]*$/, "", prefix); return prefix == "" ? "" : " " prefix }
  { sub(/[ \r]+$/, "") }
  match($0, /%WER [0-9.]+ \[/) {
    offer(substr($0, RSTART + 5, RLENGTH - 7), substr($0, RSTART) file(substr($0, 1, RSTART - 1)))
    next
  }
  # A summary row of sclite: the error rate is its seventh figure.
  match($0, /\| *(Sum\/Avg|Mean) *\|/) {
    prefix = substr($0, 1, RSTART - 1); row = substr($0, RSTART + RLENGTH - 1)
    gsub(/ +/, " ", row); figures = row; gsub(/\|/, " ", figures)
    if (split(figures, field, " ") >= 8) offer(field[7], "%WER " field[7] " " row file(prefix))
  }
  END { if (best != "") print best }'
