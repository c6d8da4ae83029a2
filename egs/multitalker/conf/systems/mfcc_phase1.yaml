description: MFCC, phase1 mask
base: mfcc_ica
front_end: {mask: phase, mask_gain: 20, alpha: 0}
