"""Instances, solutions, their files and the checker. This package imports no other package of veabc."""
