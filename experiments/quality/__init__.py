"""What measures the quality of fronts outside the published study, and whether the rivals' adapters are fair."""
