description: An outside enhancer's audio (enhanced.scp) with uncertainty decoding
base: enhanced
calibration: {type: scale, gain: 0.5}
rule: ud
tune:
  calibration.gain: [0.12, 0.25, 0.5, 1, 2]
