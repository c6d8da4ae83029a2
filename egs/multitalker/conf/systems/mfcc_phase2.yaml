description: MFCC, phase2 mask
base: mfcc_ica
front_end: {mask: phase, mask_gain: 15, alpha: 0}
