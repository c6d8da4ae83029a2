description: RASTA-PLP, ibpe mask, MI
base: plp_ibpe_ud
rule: mi
