// Samples that the server has not yet acknowledged. They are also in IndexedDB, and so outlast the tab.
// A piece is {key, wearer, walk, time_s, x, y, z}: about half a second, in m/s², with times in seconds since 1970.
// One with `isStop` has no samples, and tells the server that its walk was stopped.
const VERSION = 1, STORE = "pieces";
const MOST_IN_A_BATCH = 600, MOST_KEPT = 200000;
let pieces = [], samples = 0, database = null, storing = true;

export const isEmpty = () => !pieces.length;
export const waitingSeconds = () => pieces.reduce((sum, {time_s}) => sum + (time_s.length ? time_s.at(-1) - time_s[0] : 0), 0);
export const isFull = () => samples >= MOST_KEPT;
export const outlastsTheTab = () => storing;

const done = request => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function connect() {
  const request = indexedDB.open("gaitbook", VERSION);
  request.onupgradeneeded = () => request.result.createObjectStore(STORE, {keyPath: "key"});
  return done(request);
}

// Gives what `work` asked of the store. A failure costs only the copy: the pieces are still in memory.
async function inStore(work) {
  try {
    database ??= connect();
    const transaction = (await database).transaction(STORE, "readwrite");
    const request = work(transaction.objectStore(STORE));
    const ended = new Promise((resolve, reject) => Object.assign(transaction, {oncomplete: resolve, onabort: reject}));
    transaction.commit?.();  // a tab that is closing does not wait
    await ended;
    storing = true;
    return request?.result;
  } catch {
    database = null;  // Safari drops the connection of a page that has slept
    storing = false;
  }
}

// Takes up what an earlier tab left. Another wearer's pieces stay for them.
export async function recover(wearer) {
  const stored = await inStore(store => store.getAll()) ?? [], held = new Set(pieces.map(piece => String(piece.key)));
  const left = stored.filter(piece => piece.wearer === wearer && !held.has(String(piece.key)));
  pieces = [...pieces, ...left];
  samples += left.reduce((sum, piece) => sum + piece.x.length, 0);
}

export function add(wearer, walk, rows) {
  for (let first = 0; first < rows.length && !isFull(); first += MOST_IN_A_BATCH) {
    const part = rows.slice(first, first + MOST_IN_A_BATCH), column = name => part.map(row => row[name]);
    const piece = {key: [walk, part[0].time_s], wearer, walk, time_s: column("time_s"), x: column("x"), y: column("y"), z: column("z")};
    pieces.push(piece);
    samples += part.length;
    inStore(store => store.put(piece));
  }
}

export function addStop(wearer, walk) {
  const piece = {key: [walk, Infinity], wearer, walk, isStop: true, time_s: [], x: [], y: [], z: []};
  pieces.push(piece);
  inStore(store => store.put(piece));
}

// The next pieces to send, of one walk and in order. The walk in progress goes before older ones.
export function next(walkInProgress) {
  const walk = pieces.some(piece => piece.walk === walkInProgress) ? walkInProgress : pieces[0].walk;
  const waiting = pieces.filter(piece => piece.walk === walk), batch = [];
  let size = 0;
  for (const piece of waiting) {
    size += piece.x.length;
    if (size > MOST_IN_A_BATCH || (piece.isStop && batch.length)) break;
    batch.push(piece);
  }
  return {batch, isLatest: walk === walkInProgress && batch.length === waiting.length};
}

export function remove(batch) {
  const gone = new Set(batch);
  pieces = pieces.filter(piece => !gone.has(piece));
  samples = pieces.reduce((sum, piece) => sum + piece.x.length, 0);
  inStore(store => batch.forEach(piece => store.delete(piece.key)));
}

const otherTabs = new BroadcastChannel("gaitbook");
const drop = ({wearer, walk}) => remove(pieces.filter(piece => piece.wearer === wearer && piece.walk === (walk ?? piece.walk)));
otherTabs.onmessage = ({data}) => drop(data);

// Drops what is unsent of a deleted walk, or with no name of every walk, in all tabs.
export async function forget(wearer, walk) {
  await recover(wearer);
  drop({wearer, walk});
  otherTabs.postMessage({wearer, walk});
}
