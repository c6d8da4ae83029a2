description: MFCC, amplitude mask, UD, true uncertainty
base: mfcc_amplitude_ud
front_end: {uncertainty: oracle}
