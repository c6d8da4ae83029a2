description: RASTA-PLP, amplitude mask, MI, true uncertainty
base: plp_amplitude_mi
front_end: {uncertainty: oracle}
