description: RASTA-PLP, ib mask, MI
base: plp_ib_ud
rule: mi
