description: Packet loss; a lost frame is its mean given all the frames that arrived
base: dsr_nfr
posterior: {concealment: markov}
