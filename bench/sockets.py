"""Thousands of graphql-transport-ws clients in one thread, at the least cost to the shared cores.

While a delivery is timed, a frame is only cut out and stamped; its JSON is parsed afterwards.
"""

import base64
import json
import os
import select
import socket
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from processes import HOST

PATIENCE_SECONDS = 30
TEXT, CLOSE, PING, PONG = 0x81, 0x88, 0x89, 0x8A


class Socket:
    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.unread = b""
        self.inbox: list[tuple[float, bytes]] = []

    def upgrade(self) -> None:
        self.connection.sendall(
            f"GET /graphql HTTP/1.1\r\nHost: {HOST}\r\n"
            "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
            f"Sec-WebSocket-Key: {base64.b64encode(os.urandom(16)).decode()}\r\n"
            "Sec-WebSocket-Protocol: graphql-transport-ws\r\n\r\n".encode()
        )
        while b"\r\n\r\n" not in self.unread:
            self.fill()
        head, self.unread = self.unread.split(b"\r\n\r\n", 1)
        if not head.startswith(b"HTTP/1.1 101"):
            sys.exit(f"the upgrade was refused: {head.decode()}")
        # With a time-out, Python would poll before every read.
        self.connection.settimeout(None)

    def fill(self) -> None:
        if not (received := self.connection.recv(4096)):
            sys.exit("the server dropped a socket")
        self.unread += received

    def send_frame(self, kind: int, payload: bytes) -> None:
        size = len(payload)
        length = bytes([0x80 | size]) if size < 126 else b"\xfe" + size.to_bytes(2)
        # A client must mask its frames. A mask of zeros leaves the payload as it is.
        self.connection.sendall(bytes([kind]) + length + bytes(4) + payload)

    def send(self, message: Mapping[str, object]) -> None:
        self.send_frame(TEXT, json.dumps(message).encode())

    def receive(self) -> None:
        """Knows whole frames of up to 64 KiB, which is all that this benchmark is sent."""
        self.fill()
        now = time.perf_counter()
        while len(data := self.unread) >= 2:
            kind, start, size = data[0], 2, data[1]
            if size == 126:
                start, size = 4, int.from_bytes(data[2:4])
            if len(data) < start + size:
                return
            payload, self.unread = data[start : start + size], data[start + size :]
            if kind == TEXT:
                self.inbox.append((now, payload))
            elif kind == PING:
                self.send_frame(PONG, payload)
            elif kind == CLOSE:
                sys.exit(f"the server closed a socket with code {int.from_bytes(payload[:2])}")
            else:
                sys.exit(f"unexpected frame of kind {kind:#x}")


class Crowd:
    def __init__(self, stack: ExitStack) -> None:
        self.stack = stack
        self.poll = stack.enter_context(select.epoll())
        self.sockets: dict[int, Socket] = {}

    def open(self, port: int) -> Socket:
        connection = socket.create_connection((HOST, port), PATIENCE_SECONDS)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        opened = Socket(self.stack.enter_context(connection))
        opened.upgrade()
        self.sockets[connection.fileno()] = opened
        self.poll.register(connection, select.EPOLLIN)
        return opened

    def expect(self, kind: str, sockets: Sequence[Socket]) -> list[tuple[float, Any]]:
        """Each socket's next message, and when it came. Meanwhile all sockets answer pings."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        for waiting in sockets:
            while not waiting.inbox:
                if time.monotonic() > deadline:
                    silent = sum(not each.inbox for each in sockets)
                    sys.exit(f"{silent} of {len(sockets)} sockets got no {kind}")
                for descriptor, _ in self.poll.poll(1):
                    self.sockets[descriptor].receive()
        arrivals = [(at, json.loads(text)) for at, text in (each.inbox.pop(0) for each in sockets)]
        for _, message in arrivals:
            if message["type"] != kind:
                sys.exit(f"expected {kind}, got {message}")
        return arrivals
