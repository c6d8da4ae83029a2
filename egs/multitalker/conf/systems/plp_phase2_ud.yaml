description: RASTA-PLP, phase2 mask, UD
base: plp_phase2
front_end: {alpha: null}
features: {mean: propagated}
rule: ud
