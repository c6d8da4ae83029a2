description: The default without model compensation, which LDA rules out
systems:
  - baseline_cmn
  - wiener
  - wiener_ud
