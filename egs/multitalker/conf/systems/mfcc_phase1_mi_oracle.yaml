description: MFCC, phase1 mask, MI, true uncertainty
base: mfcc_phase1_mi
front_end: {uncertainty: oracle}
