description: The advanced front end with modified imputation, full covariance
base: afe_ud_full
dynamics: {uncertain: static}
calibration: {gain: 0.6}
rule: {type: mi, shortlist: 8}
tune:
  calibration.gain: [0.3, 0.6]
