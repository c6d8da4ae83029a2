description: MFCC, phase2 mask, MI
base: mfcc_phase2_ud
rule: mi
