description: MFCC, phase1 mask, UD, true uncertainty
base: mfcc_phase1_ud
front_end: {uncertainty: oracle}
