"""httpx asks hypercorn three times, both on this package. ``test_loopback.py`` checks the output."""

import asyncio
import socket
import sys

import hpack_kit


async def app(scope, receive, send):
    if scope["type"] == "http":
        headers = [(b"x-echo", dict(scope["headers"])[b"x-say"])]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        await send({"type": "http.response.body", "body": b""})


async def main():
    import httpx
    from hypercorn import Config
    from hypercorn.asyncio import serve

    listener = socket.create_server(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
    config, stop = Config(), asyncio.Event()
    config.bind = [f"fd://{listener.detach()}"]
    server = asyncio.create_task(serve(app, config, shutdown_trigger=stop.wait))
    async with httpx.AsyncClient(http1=False, http2=True, trust_env=False) as client:
        for number in range(3):
            response = await client.get(url, headers={"x-say": f"echo {number}"}, timeout=30)
            print(response.http_version, response.status_code, response.headers["x-echo"])
    stop.set()
    await server
    print(sys.modules["h2.connection"].Encoder.__module__.split(".")[0])


if __name__ == "__main__":
    hpack_kit.install()
    asyncio.run(main())
