description: MFCC, ib mask, UD, true uncertainty
base: mfcc_ib_ud
front_end: {uncertainty: oracle}
