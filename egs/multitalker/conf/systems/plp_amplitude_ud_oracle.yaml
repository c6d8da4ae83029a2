description: RASTA-PLP, amplitude mask, UD, true uncertainty
base: plp_amplitude_ud
front_end: {uncertainty: oracle}
