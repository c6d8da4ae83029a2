description: ICA alone
base: baseline
front_end: ica
model: {variance_floor: 0.5}
tune:
  model.variance_floor: [0, 0.25, 0.5, 0.75, 1]
