description: The baseline, and the Wiener filter with and without its uncertainty
systems:
  - baseline_cmn
  - wiener
  - wiener_ud
