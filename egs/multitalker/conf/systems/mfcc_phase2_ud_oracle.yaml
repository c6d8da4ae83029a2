description: MFCC, phase2 mask, UD, true uncertainty
base: mfcc_phase2_ud
front_end: {uncertainty: oracle}
