description: MFCC, phase2 mask, MI, true uncertainty
base: mfcc_phase2_mi
front_end: {uncertainty: oracle}
