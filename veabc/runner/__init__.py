"""Plans the trials of an experiment, runs them and stores their results. No other package uses Ray."""
