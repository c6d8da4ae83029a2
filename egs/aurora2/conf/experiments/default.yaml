description: The Wiener filter with and without its uncertainty, beside the baselines and the best system
systems:
  - baseline
  - baseline_cmn
  - wiener
  - wiener_ud
  - wiener_mi
  - wiener_oracle
  - best
  - multi/baseline
  - multi/baseline_cmn
