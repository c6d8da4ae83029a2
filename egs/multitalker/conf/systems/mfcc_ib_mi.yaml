description: MFCC, ib mask, MI
base: mfcc_ib_ud
rule: mi
