description: MFCC, amplitude mask
base: mfcc_ica
front_end: {mask: amplitude, alpha: 0}
