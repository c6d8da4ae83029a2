description: The multichannel Wiener filter on the STFT
base: mwf
front_end: {representation: stft}
features: {mean: point}
