"""The last stage of reading: check a draft and its matrices, and make an Instance of them."""
