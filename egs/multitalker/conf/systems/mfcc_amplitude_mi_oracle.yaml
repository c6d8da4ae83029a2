description: MFCC, amplitude mask, MI, true uncertainty
base: mfcc_amplitude_mi
front_end: {uncertainty: oracle}
