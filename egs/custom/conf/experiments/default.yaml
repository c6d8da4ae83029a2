description: The baseline, the Wiener filter with and without its uncertainty, and model compensation
systems:
  - baseline_cmn
  - wiener
  - wiener_ud
  - best
