# Multiply the paper's numbers of employed bees and of onlookers by these factors, in every combination.
# A tenth of the paper's onlookers is one for each employed bee, which is the usual choice in a bee colony.
factors:
  employed: [0.5, 1, 2]
  onlookers: [0.1, 0.25, 1]
