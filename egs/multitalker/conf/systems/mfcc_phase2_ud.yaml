description: MFCC, phase2 mask, UD
base: mfcc_phase2
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
