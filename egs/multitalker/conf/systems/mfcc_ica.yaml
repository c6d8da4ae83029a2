description: MFCC, ICA alone
base: mfcc_no_ica
front_end: ica
