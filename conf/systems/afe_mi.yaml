description: The advanced front end with modified imputation, diagonal covariance
base: afe_ud
calibration: {gain: 0.6}
rule: mi
tune:
  calibration.gain: [0.08, 0.15, 0.3, 0.6, 1.2, 2.4]
