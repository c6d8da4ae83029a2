description: The baseline with C0 for the log energy, which is the recogniser that VTS and Algonquin feed
base: baseline
# The full-size cepstrum holds the whole log spectrum. The recogniser sees the usual 13.
features: {energy: false, cepstra: 23}
dynamics: truncated
