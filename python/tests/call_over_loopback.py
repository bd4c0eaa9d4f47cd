"""A grpclib client calls a grpclib server three times. ``test_loopback.py`` checks the output."""

import asyncio
import socket

import h2.connection
from grpclib.client import Channel, UnaryUnaryMethod
from grpclib.const import Cardinality, Handler
from grpclib.encoding.base import CodecBase
from grpclib.server import Server


class TextCodec(CodecBase):
    __content_subtype__ = "text"

    def encode(self, message, message_type):
        return message.encode()

    def decode(self, data, message_type):
        return data.decode()


class Echo:
    async def echo(self, stream):
        await stream.send_message(f"{await stream.recv_message()} {stream.metadata['x-note']}")

    def __mapping__(self):
        return {"/test.Echo/Echo": Handler(self.echo, Cardinality.UNARY_UNARY, str, str)}


async def main():
    listener = socket.create_server(("127.0.0.1", 0))
    server = Server([Echo()], codec=TextCodec())
    await server.start(sock=listener)
    async with Channel(*listener.getsockname(), codec=TextCodec()) as channel:
        echo = UnaryUnaryMethod(channel, "/test.Echo/Echo", str, str)
        for number in range(3):
            print(await echo(f"ping {number}", metadata={"x-note": f"note {number}"}, timeout=60))
    server.close()
    await server.wait_closed()
    print(h2.connection.Encoder.__module__)


if __name__ == "__main__":
    asyncio.run(main())
