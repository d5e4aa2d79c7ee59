_target_: fairness.Pairs
