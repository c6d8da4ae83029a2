description: RASTA-PLP, amplitude mask, UD
base: plp_amplitude
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
