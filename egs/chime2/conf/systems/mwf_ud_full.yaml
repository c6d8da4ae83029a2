description: Uncertainty decoding, full, all features
base: mwf_ud_diag
dynamics: {covariance: full}
# A trial is slow, so the floor is the one that the diagonal system chooses on the open stand-in.
model: {variance_floor: 0.75}
rule: {shortlist: 16}
