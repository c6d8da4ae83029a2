description: MFCC, ib mask, UD
base: mfcc_ib
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
