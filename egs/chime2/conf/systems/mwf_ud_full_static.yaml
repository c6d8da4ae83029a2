description: Uncertainty decoding, full, static features
base: mwf_ud_diag_static
dynamics: {covariance: full}
# A trial is slow, so the floor is the one that the diagonal system chooses on the open stand-in.
model: {variance_floor: 0.75}
rule: {shortlist: 16}
