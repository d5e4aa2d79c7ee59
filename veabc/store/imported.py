"""How results from elsewhere are marked in the store."""

# What stands in `code_version`: route files that passed the checker, or figures that nothing can check.
IMPORTED_ROUTES, IMPORTED_VALUES = "imported routes", "imported figures"
# Ends the label of every setting that has only figures, so that no table or plot shows them unmarked.
UNCHECKED = " (unchecked)"
