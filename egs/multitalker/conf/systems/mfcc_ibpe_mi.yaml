description: MFCC, ibpe mask, MI
base: mfcc_ibpe_ud
rule: mi
