description: Packet loss; a lost frame is the prior mean
base: dsr_nfr
posterior: {concealment: prior, cell_variance: false}
