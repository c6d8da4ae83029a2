description: A learnt calibration
front_end: wiener
features: {mean: propagated}
dynamics: {normalise: mean}
calibration: {type: scale, gain: 0.5}
rule: ud
