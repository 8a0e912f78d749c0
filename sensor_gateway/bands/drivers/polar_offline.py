"""Drives a Polar Verity Sense that records to its own memory, and empties it now and then."""

from dataclasses import replace
from enum import Enum, auto
from typing import ClassVar

from inference.measuring.samples import US
from sensor_gateway.bands.drivers.live_stream import BatteryGauge, next_boot
from sensor_gateway.bands.drivers.polar_control import HOW_TO_WAKE
from sensor_gateway.bands.drivers.polar_download import Download, File
from sensor_gateway.bands.drivers.polar_emptying import Emptying
from sensor_gateway.bands.drivers.polar_files import Busy, Files
from sensor_gateway.bands.drivers.polar_history import History
from sensor_gateway.bands.drivers.polar_recorder import Recorder
from sensor_gateway.bands.drivers.polar_troubles import CAUSE_WORDS, TROUBLE_WORDS, Cause, Trouble
from sensor_gateway.bands.drivers.seam import Batch, Cursor, Delivery, Emptied, Needs, Sighting
from sensor_gateway.bands.protocols import polar, polar_recording, polar_transfer
from sensor_gateway.bands.protocols.polar import Status
from sensor_gateway.radio.link import Link

EMPTY_EVERY_US = 1800 * US  # Each time costs a moment of recording.
LONG_FILE_S = 600  # A shorter one says too little about how fast the band fills.
REFUSALS: dict[int, Trouble] = {Status.IN_CHARGER: Trouble.IN_CHARGER, Status.DISK_FULL: Trouble.NO_ROOM}


class State(Enum):
    """What the driver does in its next turn. An emptying goes through the first six in order."""

    TURNING_OVER = auto()  # Close the recording, and begin the next.
    LISTING = auto()  # Find out what the band holds.
    CHOOSING = auto()  # Ask for the next file. With none left, report the band as emptied.
    READING = auto()  # Hand over what has come of that file. At its end, choose again.
    ARMING = auto()  # Set the power-on trigger, which a full band drops and refuses.
    TIDYING = auto()  # Remove the emptied folders.
    RESTING = auto()  # See that it records, until the next emptying is due.
    BLOCKED = auto()  # It is in a mode in which it gives no files. Leave it recording, and ask again.


class PolarOfflineDriver:
    """Each call of `collect` is one turn. A link may drop in any of them, and the next connection starts afresh."""

    service: ClassVar[str] = polar.SERVICE
    name_prefix: ClassVar[str] = "Polar Sense"
    needs_pairing: ClassVar[bool] = True
    min_mtu: ClassVar[int] = polar.MIN_MTU
    how_to_wake: ClassVar[str] = HOW_TO_WAKE

    def __init__(self, link: Link, needs: Needs) -> None:
        self._link = link
        self._needs = needs
        self._recorder = Recorder(link)
        self._files = Files(link)
        self._battery = BatteryGauge(link, needs.monotonic_us)
        self._state = State.TURNING_OVER
        self._due_us = needs.monotonic_us()
        self._download: Download | None = None
        self._taken: File | None = None  # To be removed once its samples are stored
        self._report = Delivery([], cursor=0)  # What this turn has found so far

    async def start(self, cursor: Cursor | None) -> None:
        if isinstance(cursor, dict):
            self._history = History.opened(cursor)
        else:
            self._history = History(boot=next_boot(cursor))
        self._emptying = Emptying(self._files, self._history)
        await self._recorder.open()
        await self._files.open()

    async def collect(self) -> Delivery:
        self._report = Delivery([], cursor=0)
        try:
            if self._state is not State.READING:  # The band takes one request at a time.
                await self._look()
            self._state = await self._take_turn()
        except Busy:
            self._download = None
            self._state = await self._unblock()
        resting = self._state in (State.RESTING, State.BLOCKED)
        return replace(
            self._report,
            cursor=self._history.model_dump(mode="json"),
            behind=not resting,
            left_bytes=self._left_bytes(),
            resting=resting,
            warning=self._warning(),
        )

    async def confirm(self) -> None:
        if self._taken:
            await self._emptying.remove(self._taken)
            self._taken = None

    async def stop(self) -> None:
        """The recording goes on."""
        await self._files.close()

    async def _look(self) -> None:
        """Read its clock, its battery and its free space."""
        band_us, zone_us = await self._files.time()
        sighting = Sighting(band_us, self._needs.monotonic_us() - self._link.waited_us(polar_transfer.REQUESTS))
        offset_us = self._needs.offset_us()
        if offset_us is None:
            raise ConnectionError("the band keeps its recordings until the gateway knows the date")
        boot = self._history.boot
        self._history.sight(band_us, zone_us, sighting.monotonic_us + offset_us)
        if self._history.boot != boot:  # The recording under way belongs to the old clock.
            self._state = State.TURNING_OVER
        self._report = replace(self._report, batches=[Batch(self._history.boot, None, sighting)])
        usable_bytes = await self._files.free_bytes() - polar_recording.STOPS_AT_BYTES
        room_s = max(usable_bytes, 0) / self._history.bytes_per_s
        self._report = replace(self._report, battery_percent=await self._battery.percent(), room_s=room_s)

    async def _take_turn(self) -> State:
        """Do what the state says, and give the next."""
        if self._state is State.READING:
            return self._read_on()
        self._report = replace(self._report, at_work=True)
        match self._state:
            case State.TURNING_OVER | State.BLOCKED:
                return await self._turn_over()
            case State.LISTING:
                return await self._list()
            case State.CHOOSING:
                return await self._choose()
            case State.ARMING:
                return await self._arm()
            case State.TIDYING:
                return await self._tidy()
            case State.RESTING:
                return await self._rest()

    async def _turn_over(self) -> State:
        """Begin the next recording before the last is read, so that a cut while reading leaves the band recording."""
        await self._files.entries(polar_recording.ROOT)  # A busy band says so here, before it has been stopped.
        self._history.troubles.discard(Trouble.WRONG_MODE)
        self._emptying = Emptying(self._files, self._history)
        self._due_us = self._needs.monotonic_us() + EMPTY_EVERY_US
        if self._history.folders is None:  # What is there already must be on record before we add to it.
            await self._stop_recording()
            return await self._list()
        now = self._history.now
        young = now.started_us is not None and now.band_us - now.started_us < polar_recording.APPEARS_WITHIN_US
        if young and await self._recorder.is_recording():
            return State.LISTING
        await self._stop_recording()
        await self._keep_recording()  # A full band refuses, until it has been emptied.
        return State.LISTING

    async def _list(self) -> State:
        if not await self._emptying.list_more():
            return State.LISTING
        if self._history.folders is None:
            self._history.meet(self._emptying.listing)
            self._report = replace(self._report, emptied=Emptied(self._history.now.utc_us, None))
            return State.TURNING_OVER
        self._emptying.plan()
        return await self._choose()

    async def _choose(self) -> State:
        await self._keep_recording()
        file = self._emptying.next_file()
        if file is None:
            self._report = replace(self._report, emptied=self._emptying.finish())
            return State.ARMING
        self._download = Download(file, await self._files.begin_reading(file.path), self._history)
        return State.READING

    def _read_on(self) -> State:
        download = self._download
        assert download
        if download.reply.status == polar_transfer.NO_SUCH_FILE:
            self._emptying.next_is_missing()
        else:
            self._report = replace(self._report, batches=download.take())
            if not download.ended:
                return State.READING
            self._end(download)
        self._download = None
        return State.CHOOSING

    def _end(self, download: Download) -> None:
        self._emptying.done_with_next()
        self._report = replace(self._report, malformed=download.malformed)
        cause = download.failure()
        if cause:
            self._history.give_up(download.file.path, cause)
            return
        self._taken = download.file
        seconds = download.samples / polar.OFFLINE_RATE_HZ
        if seconds > LONG_FILE_S:
            self._history.bytes_per_s = download.reply.size / seconds

    async def _arm(self) -> State:
        history = self._history
        if history.given_up and await self._is_short_of_room():
            await self._emptying.erase_given_up()
            return State.ARMING
        history.troubles.discard(Trouble.NO_TRIGGER)
        if not await self._recorder.set_trigger():
            history.troubles.add(Trouble.NO_TRIGGER)
        return await self._tidy()

    async def _tidy(self) -> State:
        if not await self._emptying.tidy_more():
            return State.TIDYING
        return await self._rest()

    async def _rest(self) -> State:
        refusal = await self._keep_recording()
        if refusal:
            self._history.troubles.add(refusal)
        if refusal and refusal is not Trouble.IN_CHARGER:
            self._history.cause = self._history.cause or Cause.STOPPED
        if self._needs.monotonic_us() >= self._due_us:
            return State.TURNING_OVER
        return State.RESTING

    async def _unblock(self) -> State:
        """Take a busy band out of SDK mode. Only its wearer can take it out of the other modes."""
        state = State.BLOCKED
        if self._state is not State.BLOCKED and await self._recorder.is_in_sdk_mode():
            await self._stop_recording()
            await self._recorder.leave_sdk_mode()
            if not await self._recorder.is_in_sdk_mode():
                state = State.TURNING_OVER
        if state is State.BLOCKED:
            self._history.troubles.add(Trouble.WRONG_MODE)
        if self._history.folders is not None:
            await self._keep_recording()
        elif self._history.seen:  # No recording of ours can begin until the band has been listed.
            emptied = Emptied(self._history.seen.utc_us, CAUSE_WORDS[Cause.STOPPED])
            self._report = replace(self._report, emptied=emptied)
        return state

    async def _stop_recording(self) -> None:
        """Stop a recording or a stream. One that had stopped by itself is left for `_keep_recording` to notice."""
        if self._history.seen and await self._recorder.is_recording():
            self._history.seen.started_us = None
            self._history.left_recording = False
        await self._recorder.stop()

    async def _keep_recording(self) -> Trouble | None:
        """Start a recording if there is none. Returns what prevents that."""
        history = self._history
        refusal = None
        if not await self._recorder.is_recording():
            stopped_by_itself = history.left_recording
            history.now.started_us = None
            status = await self._recorder.start()
            if status == Status.OK:
                history.now.started_us = history.now.band_us
            else:
                refusal = REFUSALS.get(status, Trouble.WILL_NOT_START)
            if stopped_by_itself and refusal is Trouble.NO_ROOM:
                history.cause = Cause.FULL
            elif stopped_by_itself and refusal is not Trouble.IN_CHARGER:
                history.cause = Cause.STOPPED
        history.left_recording = refusal is None
        history.troubles -= {*REFUSALS.values(), Trouble.WILL_NOT_START} - {refusal}
        return refusal

    async def _is_short_of_room(self) -> bool:
        return await self._files.free_bytes() < polar_recording.NEEDED_TO_START_BYTES

    def _left_bytes(self) -> int:
        if self._state is State.BLOCKED:
            return 0
        left_bytes = sum(file.least_bytes for file in self._emptying.waiting)
        if self._download:
            left_bytes -= min(self._download.reply.size, self._download.file.least_bytes)
        return left_bytes

    def _warning(self) -> str | None:
        for trouble in Trouble:
            if trouble in self._history.troubles:
                return TROUBLE_WORDS[trouble]
        return None
