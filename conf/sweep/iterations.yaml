# Multiply the paper's number of iterations, for each size of instance, by each of these factors.
factors:
  iterations: [0.25, 0.5, 1, 2]
