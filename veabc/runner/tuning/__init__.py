"""Tunes a solver's parameters by racing candidates over instances. Every run of a candidate is an ordinary trial."""
