"""Virtual Bluetooth controllers that hear one another: bumble's, mended to suit Linux."""

import asyncio
import random

from bumble import att, hci, l2cap
from bumble.controller import Controller
from bumble.device import Connection, Device, Peer
from bumble.link import LocalLink
from bumble.pairing import PairingConfig
from bumble.transport.common import AsyncPipeSink

from firmware_sim.gatt_server import GattServer


def quieten():
    """bumble formats every packet for a log that is off, which is most of its work."""
    for packet in (hci.HCI_AclDataPacket, hci.HCI_Event, att.ATT_PDU, l2cap.L2CAP_PDU, Connection):
        packet.__format__ = lambda self, _: type(self).__name__


class Air(LocalLink):
    def send_acl_data(self, sender_controller, destination_address, transport, data):
        # bumble labels data with the sender's current random address, which Linux changes at each scan.
        connection = sender_controller.le_connections.get(destination_address)
        if connection and (receiver := self.find_le_controller(destination_address)):
            asyncio.get_running_loop().call_soon(receiver.on_link_acl_data, connection.self_address, transport, data)

    async def band(self, band, address):
        controller = Chip(address, link=self)
        server = GattServer(band, address, controller, AsyncPipeSink(controller))
        await server.power_on()
        return server

    async def central(self, address="F0:00:00:00:00:01", *, bonding=True):
        controller = Chip(address, link=self)
        device = Device.with_hci("central", hci.Address(address), controller, AsyncPipeSink(controller))
        identity = PairingConfig.AddressType.RANDOM
        device.pairing_config_factory = lambda _: PairingConfig(
            mitm=False, bonding=bonding, identity_address_type=identity
        )
        await device.power_on()
        return device


class Chip(Controller):
    le_features = Controller.le_features & ~(
        hci.LeFeatureMask.LL_PRIVACY
        | hci.LeFeatureMask.LE_EXTENDED_ADVERTISING
        | hci.LeFeatureMask.LE_PERIODIC_ADVERTISING
    )
    acl_data_packet_length = le_acl_data_packet_length = 251

    def on_advertising_pdu(self, pdu):
        """With the true scan response, and a signal that varies, since BlueZ reports only changes."""
        address, event = pdu.advertiser_address, hci.HCI_LE_Advertising_Report_Event
        if self.le_scan_enable:
            response = self.link.find_le_controller(address).le_legacy_advertiser.scan_response_data
            for kind, data in ((event.EventType.ADV_IND, pdu.data), (event.EventType.SCAN_RSP, response)):
                report = event.Report(kind, address.address_type, address, data, random.randint(-60, -50))
                self.send_hci_packet(event([report]))
        if self.pending_le_connection and self.pending_le_connection.peer_address == address:
            self.create_le_connection(address)

    def on_hci_le_create_connection_cancel_command(self, command):
        """bumble's leaves the attempt pending, and then refuses every later one."""
        pending, self.pending_le_connection = self.pending_le_connection, None
        if not pending:
            return hci.HCI_StatusReturnParameters(hci.HCI_ErrorCode.COMMAND_DISALLOWED_ERROR)
        failure = hci.HCI_LE_Connection_Complete_Event(
            status=hci.HCI_ErrorCode.UNKNOWN_CONNECTION_IDENTIFIER_ERROR,
            connection_handle=0,
            role=hci.Role.CENTRAL,
            peer_address_type=pending.peer_address.address_type,
            peer_address=pending.peer_address,
            connection_interval=0,
            peripheral_latency=0,
            supervision_timeout=0,
            central_clock_accuracy=0,
        )
        asyncio.get_running_loop().call_soon(self.send_hci_packet, failure)
        return hci.HCI_StatusReturnParameters(hci.HCI_ErrorCode.SUCCESS)


async def visit(central, address):
    """Connect without pairing. Returns the peer, and its characteristics by lower-case UUID."""
    peer = Peer(await central.connect(hci.Address(address)))
    await peer.request_mtu(247)
    await peer.discover_services()
    found = await peer.discover_characteristics()
    return peer, {c.uuid.to_hex_str("-").lower(): c for c in found}
