description: MFCC, ibpe mask, UD
base: mfcc_ibpe
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
