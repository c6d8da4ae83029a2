description: MFCC, ibpe mask, UD, true uncertainty
base: mfcc_ibpe_ud
front_end: {uncertainty: oracle}
