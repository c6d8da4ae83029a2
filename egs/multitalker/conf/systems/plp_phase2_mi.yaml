description: RASTA-PLP, phase2 mask, MI
base: plp_phase2_ud
rule: mi
