description: ICA and the best mask, decoded without uncertainty
base: ica
front_end: {mask: amplitude, alpha: 0}
tune:
  front_end.mask: [amplitude, phase, ib, ibpe]
  front_end.mask_gain: [null, 0.25]
