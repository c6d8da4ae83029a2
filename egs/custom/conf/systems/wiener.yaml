# The shared system with fewer settings to tune, since a trial takes longer with a large vocabulary.
description: Wiener filter, decoded without its uncertainty
base: wiener
features: {mean: propagated}
dynamics: {normalise: mean}
tune:
  model.variance_floor: [0, 0.25]
  front_end.snr_floor_db: [-16, -9]
