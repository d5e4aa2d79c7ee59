"""What makes the published study, under results/published, and the tables of the docs."""
