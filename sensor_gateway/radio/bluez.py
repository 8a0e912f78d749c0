"""What BlueZ needs beyond bleak: an agent for pairing, dropping a bond, and a way back to a band left connected."""

from typing import Any

from bleak.backends.device import BLEDevice
from dbus_fast import BusType, Message, MessageType, unpack_variants
from dbus_fast.aio import MessageBus
from dbus_fast.errors import AuthError, DBusError, InvalidAddressError

from sensor_gateway.radio.host import RadioError

AGENT_PATH = "/org/lidwatch/agent"
ALREADY_DONE = ("org.bluez.Error.AlreadyExists", "org.bluez.Error.DoesNotExist")


class BlueZHost:
    def __init__(self) -> None:
        self._bus: MessageBus | None = None
        self._bands: set[str] = set()

    async def prepare_to_pair(self, address: str) -> None:
        """Without an agent, pairing fails and an encrypted read hangs. BlueZ forgets it on a restart."""
        self._bands.add(f"dev_{address.upper().replace(':', '_')}")
        await self._call("/org/bluez", "org.bluez.AgentManager1.RegisterAgent", "os", AGENT_PATH, "NoInputNoOutput")
        # bleak pairs over its own D-Bus connection, so only the default agent is asked.
        await self._call("/org/bluez", "org.bluez.AgentManager1.RequestDefaultAgent", "o", AGENT_PATH)

    async def already_connected(self, address: str) -> BLEDevice | None:
        (objects,) = await self._call("/", "org.freedesktop.DBus.ObjectManager.GetManagedObjects", "")
        for path, interfaces in objects.items():
            props = unpack_variants(interfaces.get("org.bluez.Device1", {}))
            if props.get("Connected") and props.get("Address") == address:
                return BLEDevice(address, props.get("Name"), {"path": path, "props": props})
        return None

    async def forget(self, device: BLEDevice) -> None:
        path = device.details["path"]
        await self._call(path.rpartition("/")[0], "org.bluez.Adapter1.RemoveDevice", "o", path)

    def close(self) -> None:
        if self._bus:
            self._bus.disconnect()

    async def _call(self, path: str, method: str, signature: str, *body: str) -> list[Any]:
        interface, _, member = method.rpartition(".")
        try:
            if self._bus is None or not self._bus.connected:
                bus = await MessageBus(bus_type=BusType.SYSTEM).connect()
                if self._bus and self._bus.connected:  # Another band's task got there first.
                    bus.disconnect()
                else:
                    self._bus = bus
                    bus.add_message_handler(self._answer_as_agent)
            reply = await self._bus.call(
                Message("org.bluez", path, interface, member, signature=signature, body=[*body])
            )
        except (OSError, AuthError, DBusError, InvalidAddressError) as error:
            raise RadioError(f"Bluetooth is not available ({error}); install BlueZ and start it") from None
        if reply.message_type == MessageType.ERROR and reply.error_name not in ALREADY_DONE:
            raise RadioError(f"Bluetooth is not available ({reply.error_name}); check that BlueZ is running")
        return list(reply.body)

    def _answer_as_agent(self, message: Message) -> Message | None:
        """Pairing that we begin asks nothing of this agent. A request means that the other side began it."""
        if message.message_type != MessageType.METHOD_CALL or message.path != AGENT_PATH:
            return None
        ours = message.member == "RequestAuthorization" and str(message.body[0]).rpartition("/")[2] in self._bands
        if ours or message.member in ("Release", "Cancel"):
            return Message.new_method_return(message)
        return Message.new_error(message, "org.bluez.Error.Rejected", "this gateway pairs only with its bands")
