"""The only place that starts or joins Ray.

By default, Ray contacts addresses outside the machine. The settings here prevent that.
"""

import ipaddress
import logging
import os
import secrets
import socket
from collections.abc import Callable
from typing import Any

OBJECT_STORE_BYTES = 100 * 2**20
CONNECT_SECONDS = 4

_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Under `uv run`, Ray would copy the working directory to each worker.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
# Despite its name, this binds everything to 127.0.0.1 on Linux too, and stops a route probe to a public address.
_LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
_OPTIONS: dict[str, Any] = {"log_to_driver": False, "logging_level": logging.ERROR}


def start_private_ray(workers: int, temporary_folder: str) -> None:
    """Start a Ray that listens on loopback only, and requires a token that only this run knows.

    Ray reads the environment when it is first imported, so it must not have been imported before this call.
    """
    os.environ.pop("RAY_AUTH_TOKEN_PATH", None)
    os.environ.update(_QUIET | _LOOPBACK, RAY_AUTH_MODE="token", RAY_AUTH_TOKEN=secrets.token_hex(32))
    import ray

    disable_api_server()
    ray.init(
        address="local",
        num_cpus=workers,
        num_gpus=0,
        include_dashboard=False,
        object_store_memory=OBJECT_STORE_BYTES,
        _temp_dir=temporary_folder,
        **_OPTIONS,
    )


def disable_api_server() -> None:
    """Keep Ray from starting its API server, by replacing a private method.

    That server queries the cloud metadata addresses even with usage statistics off, and no setting prevents it.
    """
    from ray._private.node import Node

    if not hasattr(Node, "start_api_server"):
        raise RuntimeError("this version of Ray cannot be kept on loopback; install the one that veabc requires")
    Node.start_api_server = lambda *_, **__: None  # type: ignore[method-assign]


def join_cluster(address: str, on_imported: Callable[[], None]) -> None:
    """Connect to an existing cluster, and call `on_imported` between importing Ray and connecting.

    Ray takes the user's token from RAY_AUTH_TOKEN, RAY_AUTH_TOKEN_PATH or ~/.ray/auth_token.
    """
    host, _, port = address.rpartition(":")
    with socket.create_connection((host.strip("[]"), int(port)), timeout=CONNECT_SECONDS) as probe:
        own_address = probe.getsockname()[0]
    os.environ.update(_QUIET | (_LOOPBACK if ipaddress.ip_address(own_address).is_loopback else {}))
    if os.environ.get("RAY_AUTH_TOKEN") or os.environ.get("RAY_AUTH_TOKEN_PATH"):
        os.environ.setdefault("RAY_AUTH_MODE", "token")
    import ray
    from ray._private import services

    # The connection above has shown this machine's address. Ray would find it by probing the route to a public DNS
    # server.
    services.node_ip_address_from_perspective = lambda *_, **__: own_address
    on_imported()
    ray.init(address=address, **_OPTIONS)
