description: Log mel energies scored by Algonquin's soft information
base: fbank_algonquin
rule: {score: soft}
