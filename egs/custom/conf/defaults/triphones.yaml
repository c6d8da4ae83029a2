# With --model. The search of Kaldi's steps/decode.sh: a beam of 13 at a weight of 12, and at least 200 states.
search:
  beam: 156
  min_active: 200
