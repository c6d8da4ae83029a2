description: MFCC, ibpe mask
base: mfcc_ica
front_end: {mask: ibpe, alpha: 0}
