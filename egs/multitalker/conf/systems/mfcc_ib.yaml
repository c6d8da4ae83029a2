description: MFCC, ib mask
base: mfcc_ica
front_end: {mask: ib, alpha: 0}
