description: Spectral subtraction, VTS, Algonquin and soft information (Kristjansson 2002)
systems:
  - baseline
  - baseline_c0
  - specsub
  - vts0
  - vts1
  - model_vts
  - algonquin
  - algonquin_ud
  - algonquin_cepstral
  - algonquin_adapt
  - fbank_baseline
  - fbank_algonquin
  - fbank_soft
  - multi/algonquin_retrained
