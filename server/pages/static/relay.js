// Lends this phone's radio to the server for one band. It knows no band's protocol, and stores nothing.
const [ANSWER, FAILURE, NOTIFICATION, DROPPED] = [0, 1, 2, 3];
const HEADER_BYTES = 9;
const BATCH_BYTES = 8192;
const BATCH_MS = 100;
const CONNECT_MS = 30 * 1000;
const SILENCE_MS = 90 * 1000; // A dead signal closes no socket.
// Chrome keeps a link for 2 s after it is let go. On that same link, notifications never start again.
const LINK_ENDS_MS = 4000;

const letGoAt = new Map();
const listening = new Set();

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function characteristicsOf(device) {
  const found = new Map();
  for (const service of await (await device.gatt.connect()).getPrimaryServices()) {
    for (const each of await service.getCharacteristics()) found.set(each.uuid, each);
  }
  return found;
}

// Resolves to the server's last word, or to { say: "again" } if it was cut off.
export async function relay(device, { site, protocols, onProgress }) {
  const ended = new AbortController();
  let timer;
  await pause((letGoAt.get(device.id) ?? -Infinity) + LINK_ENDS_MS - performance.now());
  try {
    const late = new Promise((_, reject) => { timer = setTimeout(reject, CONNECT_MS); });
    const found = await Promise.race([characteristicsOf(device), late]);
    return await lend(device, found, { site, protocols, onProgress, signal: ended.signal });
  } catch {
    return { say: "again", words: "the band is out of reach" };
  } finally {
    clearTimeout(timer);
    ended.abort();
    await Promise.race([Promise.allSettled([...listening].map((each) => each.stopNotifications())), pause(1000)]);
    listening.clear();
    device.gatt.disconnect(); // So that the band stops sending, and the next try starts clean
    letGoAt.set(device.id, performance.now());
  }
}

function lend(device, found, { site, protocols, onProgress, signal }) {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/me/sync`, protocols);
  const began = performance.now();
  let batch = [], size = 0, flushing, silence, calls = Promise.resolve();

  function flush() {
    clearTimeout(flushing);
    const message = new Uint8Array(size);
    batch.reduce((at, record) => (message.set(record, at), at + record.length), 0);
    if (size && socket.readyState === WebSocket.OPEN) socket.send(message);
    batch = [];
    size = 0;
  }

  // Stamped here, because on a slow signal it may wait long behind what the band has stored.
  function send(kind, call, value = new Uint8Array()) {
    const record = new Uint8Array(HEADER_BYTES + value.byteLength), header = new DataView(record.buffer);
    header.setUint8(0, kind);
    header.setUint16(1, call, true);
    header.setUint32(3, performance.now() - began, true);
    header.setUint16(7, value.byteLength, true);
    record.set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength), HEADER_BYTES);
    if (!size) flushing = setTimeout(flush, BATCH_MS);
    batch.push(record);
    size += record.length;
    if (kind !== NOTIFICATION || size >= BATCH_BYTES) flush();
  }

  async function obey({ call, op, characteristic, data }) {
    const target = found.get(characteristic);
    if (op === "open") return new TextEncoder().encode(JSON.stringify({ name: device.name ?? "", characteristics: [...found.keys()], site }));
    if (op === "read") return target.readValue();
    if (op === "write") return target.writeValueWithResponse(Uint8Array.from(data.match(/../g) ?? [], (pair) => parseInt(pair, 16)));
    target.addEventListener("characteristicvaluechanged", () => send(NOTIFICATION, call, target.value), { signal });
    listening.add(await target.startNotifications());
  }

  return new Promise((resolve) => {
    const cut = () => resolve({ say: "again", words: "there is no signal" });
    const heard = () => { clearTimeout(silence); silence = setTimeout(cut, SILENCE_MS); };
    heard();
    signal.addEventListener("abort", () => { clearTimeout(silence); socket.close(); });
    device.addEventListener("gattserverdisconnected", () => send(DROPPED, 0), { signal });
    socket.onclose = cut;
    socket.onmessage = (event) => {
      heard();
      const message = JSON.parse(event.data);
      // A band takes one call at a time.
      if (message.op) calls = calls.then(() => obey(message)).then((value) => send(ANSWER, message.call, value), () => send(FAILURE, message.call));
      else if (message.say === "progress") onProgress(message);
      else resolve(message);
    };
  });
}
