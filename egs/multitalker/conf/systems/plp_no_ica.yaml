description: RASTA-PLP of the mean of the microphones
base: baseline
features: {type: plp, rasta: true}
model: {variance_floor: 0.25}
