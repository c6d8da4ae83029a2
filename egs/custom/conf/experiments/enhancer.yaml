description: An outside enhancer, whose audio is in enhanced.scp, with and without uncertainty
systems:
  - baseline_cmn
  - enhanced
  - enhanced_ud
