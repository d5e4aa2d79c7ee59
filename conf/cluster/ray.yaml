kind: ray  # Trials run on a Ray cluster that is already up.
# The head node's address, as HOST:PORT. The token is taken from RAY_AUTH_TOKEN or RAY_AUTH_TOKEN_PATH.
address: null
