description: MFCC, ibpe mask, MI, true uncertainty
base: mfcc_ibpe_mi
front_end: {uncertainty: oracle}
