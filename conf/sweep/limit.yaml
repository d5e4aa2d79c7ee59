# Multiply the paper's limit, after which a food source is abandoned, by each of these factors.
factors:
  limit: [0.25, 0.5, 1, 2]
