description: Packet loss; uncertainty decoding given all the frames that arrived
base: dsr_mmse1
# The errors within a gap move together.
dynamics: {frame_correlation: [0.7, 0.49, 0.34, 0.24, 0.17, 0.12, 0.08, 0.05]}
rule: ud_prior
tune:
  rule.threshold: [null, 0.7]
