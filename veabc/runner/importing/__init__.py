"""Imports results from elsewhere, as routes or as objective values, and stores them as an ordinary experiment."""
