description: An outside enhancer's audio (enhanced.scp), decoded without its uncertainty
base: baseline_cmn
front_end: {type: enhanced, floor: 0}
# Untuned, these are the features of the enhancer's own audio, which suits a good one. A noise gate needs a floor.
features: {mean: point}
tune:
  front_end.floor: [0, 0.08, 0.15, 0.3, 0.5]
  features.mean: [point, propagated]
