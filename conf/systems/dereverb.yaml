description: Wiener filter against noise and late reverberation, decoded without its uncertainty
base: baseline_cmn
front_end: {type: dereverb, snr_floor_db: -9}
features: {mean: propagated}
model: {variance_floor: 0.5}
tune:
  model.variance_floor: [0, 0.5, 0.75]
  front_end.snr_floor_db: [-12, -9, -6]
