description: Feature cleaning by a vector Taylor series of order 0
base: vts1
posterior: {order: 0}
