"""Scripts that run the published study, and modules that make the docs' tables from its results.

The scripts add to results/published, where trials that are already stored do not run again. To measure afresh, give a
script an empty RESULTS_FOLDER.
"""
