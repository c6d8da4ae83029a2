description: MFCC, phase1 mask, UD
base: mfcc_phase1
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
