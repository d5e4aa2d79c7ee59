"""The last stage: from a draft and its matrices to an Instance that can be solved."""
