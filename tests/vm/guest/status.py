"""`facespell status --json`, without the seconds that its imports take under emulation."""

import socket

with socket.socket(socket.AF_UNIX) as client:
    client.connect("/var/lib/facespell/control.sock")
    client.sendall(b'{"command": "status"}\n')
    print(client.makefile().readline())
