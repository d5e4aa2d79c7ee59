"""Tables that rank settings against one another with a statistical test, and the sentences that sum them up."""
