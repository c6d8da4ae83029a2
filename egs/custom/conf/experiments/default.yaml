description: The baseline, the Wiener filter with and without its uncertainty, model compensation, and the neural front end
systems:
  - baseline_cmn
  - wiener
  - wiener_ud
  - best
  - neural_ud
