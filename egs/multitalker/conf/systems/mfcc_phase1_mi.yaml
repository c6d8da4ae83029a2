description: MFCC, phase1 mask, MI
base: mfcc_phase1_ud
rule: mi
