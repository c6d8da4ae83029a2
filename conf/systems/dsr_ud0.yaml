description: Packet loss; lost frames are marginalised
base: dsr_mmse0
# Every derivative that reaches into a gap becomes wider than the prior, and so is marginalised too.
calibration: {gain: 1000}
rule: ud_prior
