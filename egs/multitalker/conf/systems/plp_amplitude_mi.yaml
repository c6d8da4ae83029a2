description: RASTA-PLP, amplitude mask, MI
base: plp_amplitude_ud
rule: mi
