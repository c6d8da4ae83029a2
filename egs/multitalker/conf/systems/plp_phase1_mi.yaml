description: RASTA-PLP, phase1 mask, MI
base: plp_phase1_ud
rule: mi
