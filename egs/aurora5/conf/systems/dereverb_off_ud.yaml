description: dereverb_ud with no late reverberation, to show what that part adds
base: dereverb_ud
front_end: {late_weight: 0}
