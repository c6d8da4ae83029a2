description: The baseline under its three kinds of training
systems: [baseline, noisy/baseline, clean/baseline]
