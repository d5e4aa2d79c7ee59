"""Tables that list results by size, family, instance or point, without a statistical test."""
