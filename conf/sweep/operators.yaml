# Compare the paper's nine operators with a uniform choice among them, and with leaving out each one in turn.
# A sweep that leaves out each of the nine also gets a case "without NAME" for each operator in `solver.operators`.
# Each setting is tested against this one.
against: all operators
cases:
  all operators: {}
  uniform roulette: {roulette: uniform}
  without swap: {without: swap}
  without swap_subsequences: {without: swap_subsequences}
  without insert: {without: insert}
  without insert_subsequence: {without: insert_subsequence}
  without reverse: {without: reverse}
  without swap_reversed: {without: swap_reversed}
  without insert_reversed: {without: insert_reversed}
  without merge: {without: merge}
  without split: {without: split}
