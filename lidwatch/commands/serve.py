from typing import Annotated

from typer import Option

from lidwatch.commands import options


def serve(
    host: Annotated[str, Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8000,
    database: options.DatabaseUrl = options.DEFAULT_DATABASE,
    public_url: Annotated[
        str | None,
        Option(metavar="URL", envvar="LIDWATCH_PUBLIC_URL", help="The address that people use, behind a proxy."),
    ] = None,
    identifier_system: Annotated[
        str | None,
        Option(
            metavar="URI",
            envvar="LIDWATCH_IDENTIFIER_SYSTEM",
            help="What FHIR exports give as the system of the hospital's identifiers.",
        ),
    ] = None,
) -> None:
    """Store gateways' epochs, and serve the pages and charts."""
    import gc
    from ipaddress import ip_address

    from inference.drugs.table import drug_table
    from lidwatch.console import log_to_stderr, say
    from sensor_gateway.hosted.sync import PhoneGateway
    from server.app import create_app
    from server.auth.public_address import PublicAddress, as_origin
    from server.exports.identifier_system import checked_system
    from server.services import administration
    from server.storage.database import open_database
    from server.web_server import address_of, listen, web_server

    log_to_stderr("server")
    drug_table()  # A fault in the clinic's own table is told now, and not on a patient's page.
    origin = None
    if public_url:
        origin = as_origin(public_url)
    if identifier_system:
        identifier_system = checked_system(identifier_system)
    listener = listen(host, port)
    opened = open_database(database, say=say)
    peer = opened.unencrypted_peer()
    if peer and not ip_address(peer).is_loopback:
        say("The link to PostgreSQL is not encrypted. Add ?sslmode=verify-full to its address; see docs/server.md.")
    if not administration.all_users(opened):
        say("Nobody can sign in yet. Add somebody with: lidwatch admin add-user NAME --role admin")
    if not ip_address(listener.getsockname()[0]).is_loopback:
        say("This is plain HTTP beyond this machine. Let only a TLS proxy reach it; see docs/server.md.")
    app = create_app(opened, PhoneGateway(), identifier_system=identifier_system)
    if origin:
        app.add_middleware(PublicAddress, origin=origin)
    server = web_server(app)
    gc.freeze()  # The libraries live for ever, and looking them over again would stall a request.
    print(f"Serving on {address_of(listener)}", flush=True)
    server.run([listener])
