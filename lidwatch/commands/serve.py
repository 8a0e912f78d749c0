from typing import Annotated

from typer import Option

from lidwatch.commands import options


def serve(
    host: Annotated[str, Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8000,
    database: options.DatabaseUrl = options.DEFAULT_DATABASE,
) -> None:
    """Store gateways' epochs, and serve the pages and charts."""
    import gc
    from ipaddress import ip_address

    from lidwatch.console import log_to_stderr, say
    from sensor_gateway.hosted.sync import PhoneGateway
    from server.app import create_app
    from server.services import administration
    from server.storage.database import open_database
    from server.web_server import address_of, listen, web_server

    log_to_stderr("server")
    listener = listen(host, port)
    opened = open_database(database)
    if not administration.all_users(opened):
        say("Nobody can sign in yet. Add somebody with: lidwatch admin add-user NAME")
    if not ip_address(listener.getsockname()[0]).is_loopback:
        say("This is plain HTTP beyond this machine. Let only a TLS proxy reach it; see docs/server.md.")
    server = web_server(create_app(opened, PhoneGateway()))
    gc.freeze()  # The libraries live for ever, and looking them over again would stall a request.
    print(f"Serving on {address_of(listener)}", flush=True)
    server.run([listener])
