description: Uncertainty decoding, full, dynamic features, scaled
base: mwf_ud_diag_dynamic_scaled
dynamics: {covariance: full}
# A trial is slow, so the floor is the one that the diagonal system chooses on the open stand-in.
model: {variance_floor: 1}
rule: {shortlist: 16}
