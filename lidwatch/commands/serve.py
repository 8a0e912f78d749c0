from typing import Annotated

from typer import Option


def serve(
    host: Annotated[str, Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8000,
    database: Annotated[str, Option(metavar="URL", envvar="LIDWATCH_DATABASE")] = "sqlite:///lidwatch.db",
) -> None:
    """Store gateways' epochs, and serve the charts."""
    from inference.errors import InputError
    from server.app import LOOPBACK, create_app
    from server.database import open_database
    from server.running import address_of, listen, web_server

    if host not in LOOPBACK:
        raise InputError("the server has no sign-in, so it listens on loopback only; leave out --host")
    listener = listen(host, port)
    server = web_server(create_app(open_database(database)))
    print(f"Serving on {address_of(listener)}", flush=True)
    server.run([listener])
