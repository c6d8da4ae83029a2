description: MFCC, amplitude mask, MI
base: mfcc_amplitude_ud
rule: mi
