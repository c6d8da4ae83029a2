description: An outside enhancer's audio (enhanced.scp), decoded without its uncertainty
base: baseline_cmn
front_end: {type: enhanced, floor: 0.15}
features: {mean: propagated}
tune:
  front_end.floor: [0, 0.08, 0.15, 0.3, 0.5]
  features.mean: [point, propagated]
