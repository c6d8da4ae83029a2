description: What the estimate of late reverberation adds
tests: [test_interior]
systems:
  - afe
  - dereverb
  - dereverb_ud
  - dereverb_off_ud
