"""What a pooler in transaction mode does to its clients, as a proxy on loopback.

It passes on no notification, and a session's settings and prepared statements are gone after
each transaction.
"""

import socket
import socketserver
import struct
import threading
from contextlib import contextmanager, suppress

_RESET = b"RESET ALL; DEALLOCATE ALL\0"


class _Session(socketserver.BaseRequestHandler):
    def handle(self):
        with socket.create_connection(("127.0.0.1", self.server.target)) as server:
            for end in (server, self.request):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=self._ask, args=(server,), daemon=True).start()
            with suppress(OSError):
                self._answer(server)

    def _ask(self, server):
        with suppress(OSError):
            while data := self.request.recv(1 << 16):
                server.sendall(data)
            server.shutdown(socket.SHUT_RDWR)

    def _answer(self, server):
        messages = _messages(server.makefile("rb"))
        for message in messages:
            if message[0:1] == b"Z" and message[-1:] == b"I":
                server.sendall(b"Q" + struct.pack("!I", 4 + len(_RESET)) + _RESET)
                for reply in messages:
                    if reply[0:1] == b"S":
                        self.request.sendall(reply)
                    if reply[0:1] == b"Z":
                        break
            if message[0:1] != b"A":
                self.request.sendall(message)


def _messages(stream):
    while len(head := stream.read(5)) == 5:
        yield head + stream.read(struct.unpack("!I", head[1:])[0] - 4)


@contextmanager
def in_front_of(url, port):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Session) as pooler:
        pooler.target, pooler.daemon_threads = port, True
        threading.Thread(target=pooler.serve_forever).start()
        try:
            plain = "?sslmode=disable&gssencmode=disable"
            yield url.replace(f":{port}/", f":{pooler.server_address[1]}/") + plain
        finally:
            pooler.shutdown()
