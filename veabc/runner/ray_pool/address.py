"""Finds the address of an existing Ray cluster without importing Ray, whose own search would probe the network."""

import os
from contextlib import suppress

import psutil

from veabc.errors import InputError

AUTO = "auto"
# The temporary folder of a private Ray, which is one that veabc has started, has a name that begins with this.
PRIVATE_PREFIX = "veabc-"


def cluster_address(given: str | None) -> str:
    """Return the HOST:PORT of the cluster's head, chosen as Ray would.

    An explicit address comes first, and then the variable RAY_ADDRESS. With `auto`, it is the address of the cluster
    that has a node on this machine.
    """
    address, source = given, "cluster.address"
    if given in (None, AUTO) and os.environ.get("RAY_ADDRESS"):
        address, source = os.environ["RAY_ADDRESS"], "RAY_ADDRESS"
    if address == AUTO:
        address = _address_from_local_node()
    host, _, port = (address or "").rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 65535:
        found = f"{source} is '{address}'" if address else "none is given"
        raise InputError(
            f"cluster=ray needs the address of the cluster's head, and {found}. Write cluster.address=HOST:PORT, "
            "usually port 6379, or cluster.address=auto, and run the command on one of its nodes."
        )
    return f"{host}:{port}"


def _address_from_local_node() -> str:
    """Read the head's address from the command line of this machine's Ray node. Private Rays do not count."""
    addresses = set()
    for process in psutil.process_iter(["name"]):
        with suppress(psutil.Error, KeyError):
            if process.info["name"] == "raylet" and process.status() != psutil.STATUS_ZOMBIE:
                options = dict(word.split("=", 1) for word in process.cmdline() if "=" in word)
                if not os.path.basename(options["--temp_dir"]).startswith(PRIVATE_PREFIX):
                    addresses.add(options["--gcs-address"])
    if len(addresses) != 1:
        found = f"nodes of several clusters ({', '.join(sorted(addresses))})" if addresses else "no Ray node"
        raise InputError(f"cluster.address=auto finds {found} on this machine. Write cluster.address=HOST:PORT.")
    return addresses.pop()
