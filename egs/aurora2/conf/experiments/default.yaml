description: The Wiener filter and the neural front end with and without their uncertainty, baselines, and model compensation
systems:
  - baseline
  - baseline_cmn
  - wiener
  - wiener_ud
  - wiener_mi
  - wiener_oracle
  - best
  - neural
  - neural_ud
  - multi/baseline
  - multi/baseline_cmn
