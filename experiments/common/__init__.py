"""Code that several of the scripts share."""
