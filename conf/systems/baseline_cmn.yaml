description: The baseline with cepstral mean normalisation
base: baseline
dynamics: {normalise: mean}
