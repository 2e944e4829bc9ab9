"""Finds the sockets that a library or another program has opened."""

import psutil


def udp_descriptors(process: psutil.Process) -> list[int]:
    """The file descriptors of a process's bound UDP sockets. Raises psutil.Error."""
    # psutil 6 renamed the method, and Ubuntu 22.04 and 24.04 have 5.9.
    name = "net_connections" if psutil.version_info >= (6,) else "connections"
    return [connection.fd for connection in getattr(process, name)("udp")]
