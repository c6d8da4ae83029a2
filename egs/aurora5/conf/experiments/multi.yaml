description: Multi-condition training
systems:
  - multi/baseline_cmn
  - multi/afe
  - multi/afe_ud
