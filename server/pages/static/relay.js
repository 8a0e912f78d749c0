// Lends this phone's radio to the server for one band. It knows no band's protocol, and stores nothing.
const ANSWER = 0;
const FAILURE = 1;
const NOTIFICATION = 2;
const DROPPED = 3;

const HEADER_BYTES = 9;
const BATCH_BYTES = 8192;
const BATCH_MS = 100;
const CONNECT_MS = 30 * 1000;
const SILENCE_MS = 90 * 1000; // A dead signal closes no socket.
const STOP_MS = 3000;
// Chrome keeps a link for 2 s after it is let go. On that same link, notifications never start again.
const LINK_ENDS_MS = 4000;

// What the name of a browser's error says about a try that failed. With `say: "again"` it is tried again.
const OUT_OF_REACH = { say: "again", words: "Bluetooth is off, or the band is out of reach" };
const NOT_ALLOWED = { say: "refused", words: "The phone did not allow the link. Pick the band again, and agree if it asks to pair." };
const NOT_UNDERSTOOD = { say: "again", words: "the band did not answer as it should" };
const OWN_FAULT = { say: "again", words: "this page had a fault" };
const OUTCOMES = {
  NetworkError: OUT_OF_REACH,
  TimeoutError: OUT_OF_REACH,
  SecurityError: NOT_ALLOWED,
  NotAllowedError: NOT_ALLOWED,
  NotFoundError: NOT_UNDERSTOOD,
  NotSupportedError: NOT_UNDERSTOOD,
  InvalidStateError: NOT_UNDERSTOOD,
};

const letGoAt = new Map();

export function pause(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

function bytesOf(hex) {
  const pairs = hex.match(/../g) ?? [];
  return Uint8Array.from(pairs, (pair) => parseInt(pair, 16));
}

// Sends records to the server. Notifications wait a moment, to go several to a message.
class Records {
  constructor(socket) {
    this.socket = socket;
    this.began = performance.now();
    this.batch = [];
    this.size = 0;
    this.timer = null;
  }

  // A record is stamped here, because on a slow signal it may wait long behind what the band has stored.
  send(kind, call, value = new Uint8Array()) {
    const record = new Uint8Array(HEADER_BYTES + value.byteLength);
    const header = new DataView(record.buffer);
    header.setUint8(0, kind);
    header.setUint16(1, call, true);
    header.setUint32(3, performance.now() - this.began, true);
    header.setUint16(7, value.byteLength, true);
    record.set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), HEADER_BYTES);

    if (!this.batch.length) this.timer = setTimeout(() => this.flush(), BATCH_MS);
    this.batch.push(record);
    this.size += record.length;
    if (kind !== NOTIFICATION || this.size >= BATCH_BYTES) this.flush();
  }

  flush() {
    clearTimeout(this.timer);
    const message = new Uint8Array(this.size);
    let at = 0;
    for (const record of this.batch) {
      message.set(record, at);
      at += record.length;
    }
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(message);
    this.batch = [];
    this.size = 0;
  }
}

// One connection to a band, on which the server's calls are made.
class BandLink {
  constructor(device, site) {
    this.device = device;
    this.site = site;
    this.characteristics = new Map();
    this.listening = new Set();
    this.calls = Promise.resolve();
    this.ending = new AbortController();
    this.signal = this.ending.signal;
  }

  async connect() {
    const gatt = await this.device.gatt.connect();
    for (const service of await gatt.getPrimaryServices()) {
      for (const each of await service.getCharacteristics()) this.characteristics.set(each.uuid, each);
    }
  }

  // A band takes one call at a time, so each waits for the one before.
  enqueue(message, records) {
    this.calls = this.calls.then(async () => {
      if (this.signal.aborted) return;
      try {
        records.send(ANSWER, message.call, await this.obey(message, records));
      } catch {
        records.send(FAILURE, message.call);
      }
    });
  }

  async obey({ call, op, characteristic, data }, records) {
    if (op === "open") return this.description();
    const target = this.characteristics.get(characteristic);
    if (op === "read") return target.readValue();
    if (op === "write") return target.writeValueWithResponse(bytesOf(data));
    const notify = () => records.send(NOTIFICATION, call, target.value);
    target.addEventListener("characteristicvaluechanged", notify, { signal: this.signal });
    await target.startNotifications();
    this.listening.add(target);
  }

  description() {
    const about = { name: this.device.name ?? "", characteristics: [...this.characteristics.keys()], site: this.site };
    return new TextEncoder().encode(JSON.stringify(about));
  }

  // One at a time, and after the call in hand, since a browser may refuse a call that overlaps another.
  async stopListening() {
    await this.calls;
    for (const each of this.listening) {
      await each.stopNotifications().catch(() => {}); // Letting the band go stops it too.
    }
  }

  // Lets the band go, so that it stops sending and the next try starts clean.
  async end() {
    this.ending.abort();
    await Promise.race([this.stopListening(), pause(STOP_MS)]);
    this.listening.clear(); // So that a stop that comes late cannot fall on the next link
    this.device.gatt.disconnect();
    letGoAt.set(this.device.id, performance.now());
  }
}

async function tooLate() {
  await pause(CONNECT_MS);
  throw new DOMException("The band did not answer.", "TimeoutError");
}

// One try at collecting from a band. It gives the server's last word, or { say: "again" } if it was cut off.
export async function relay(device, { site, protocols, onProgress }) {
  if (letGoAt.has(device.id)) await pause(letGoAt.get(device.id) + LINK_ENDS_MS - performance.now());
  const band = new BandLink(device, site);
  try {
    await Promise.race([band.connect(), tooLate()]);
    return await lend(band, protocols, onProgress);
  } catch (error) {
    return OUTCOMES[error.name] ?? OWN_FAULT;
  } finally {
    await band.end();
  }
}

// Joins the band to the server, until the server has its last word or falls silent.
function lend(band, protocols, onProgress) {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/me/sync`, protocols);
  const records = new Records(socket);
  const { device, signal } = band;
  device.addEventListener("gattserverdisconnected", () => records.send(DROPPED, 0), { signal });

  return new Promise((resolve) => {
    const cutOff = () => resolve({ say: "again", words: "there is no signal" });
    let silence = setTimeout(cutOff, SILENCE_MS);
    socket.onclose = cutOff;
    socket.onmessage = (event) => {
      clearTimeout(silence);
      silence = setTimeout(cutOff, SILENCE_MS);
      const message = JSON.parse(event.data);
      if (message.op) band.enqueue(message, records);
      else if (message.say === "progress") onProgress(message);
      else resolve(message);
    };
    signal.addEventListener("abort", () => {
      clearTimeout(silence);
      socket.close();
    });
  });
}
