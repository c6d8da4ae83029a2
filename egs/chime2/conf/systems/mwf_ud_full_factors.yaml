description: The same with the paper's factors alone, and no learnt correlations
base: mwf_ud_full_scaled
calibration: {correlations: false}
