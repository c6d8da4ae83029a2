description: ICA with the best mask and rule, and the true spectral error as its uncertainty
base: ica
front_end: {mask: ib, uncertainty: oracle}
features: {mean: propagated}
rule: ud
tune:
  front_end.mask: [amplitude, phase, ib, ibpe]
  rule.type: [ud, mi]
  calibration.gain: [0.5, 1, 2, 4, 8]
