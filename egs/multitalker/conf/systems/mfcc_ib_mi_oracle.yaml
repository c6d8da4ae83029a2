description: MFCC, ib mask, MI, true uncertainty
base: mfcc_ib_mi
front_end: {uncertainty: oracle}
