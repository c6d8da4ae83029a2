description: MFCC, amplitude mask, UD
base: mfcc_amplitude
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
