// Samples that the server has not yet acknowledged. They are also in IndexedDB, and so outlast the tab.
// A piece is {key, wearer, walk, time_s, x, y, z}: about half a second, in m/s², with times in seconds since 1970.
// One with `isStop` has no samples, and tells the server that its walk was stopped.
// One with `isSent` is history, which a server asks for when it has restarted. Its detector looks back 80 s.
const VERSION = 1, STORE = "pieces";
const MOST_IN_A_BATCH = 600, MOST_KEPT = 200000, HISTORY_S = 90;
let pieces = [], database = null, storing = true, endWalk = () => {};

const waiting = () => pieces.filter(piece => !piece.isSent);
const total = (some, of) => some.reduce((sum, piece) => sum + of(piece), 0);
const keysOf = some => new Set(some.map(piece => String(piece.key)));
export const isEmpty = () => !waiting().length;
export const waitingSeconds = exceptWalk =>
  total(waiting().filter(piece => piece.walk !== exceptWalk && !piece.isStop), ({time_s}) => time_s.at(-1) - time_s[0]);
export const isFull = () => total(waiting(), piece => piece.x.length) >= MOST_KEPT;
export const outlastsTheTab = () => storing;
const sentOf = walk => pieces.filter(piece => piece.walk === walk && piece.isSent);

export function historyOf(walk) {
  const sent = sentOf(walk);
  return sent.filter(piece => piece.time_s.at(-1) >= sent.at(-1).time_s.at(-1) - HISTORY_S);
}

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

const allStored = async () => await inStore(store => store.getAll()) ?? [];

// Takes up what another tab left. Another wearer's pieces stay for them.
export async function recover(wearer) {
  await dropNeedlessHistory();
  const stored = await allStored(), held = keysOf(pieces);
  const unfinished = new Set(stored.filter(piece => piece.wearer === wearer && !piece.isSent).map(piece => piece.walk));
  const left = stored.filter(piece => unfinished.has(piece.walk) && !held.has(String(piece.key)));
  if (left.length) pieces = [...pieces, ...left].sort((one, other) => indexedDB.cmp(one.key, other.key));
}

// Holds a lock with the name of the walk in progress, by which every tab knows that its history is needed.
export function noteWalk(walk) {
  endWalk();
  const ended = new Promise(resolve => endWalk = resolve);
  if (walk) navigator.locks.request(walk, () => ended).catch(() => {});
}

// The phone keeps no samples of a walk that is over and sent.
export async function dropNeedlessHistory() {
  const locks = await navigator.locks?.query().catch(() => null);
  if (!locks) return;  // the browser refuses storage, so the history goes with the page
  const stored = await allStored(), all = [...stored, ...pieces];
  const needed = new Set([...locks.held.map(lock => lock.name), ...all.filter(piece => !piece.isSent).map(piece => piece.walk)]);
  remove(all.filter(piece => !needed.has(piece.walk)));
}

export function add(wearer, walk, rows) {
  for (let first = 0; first < rows.length && !isFull(); first += MOST_IN_A_BATCH) {
    const part = rows.slice(first, first + MOST_IN_A_BATCH), column = name => part.map(row => row[name]);
    const piece = {key: [walk, part[0].time_s], wearer, walk, time_s: column("time_s"), x: column("x"), y: column("y"), z: column("z")};
    pieces.push(piece);
    inStore(store => store.put(piece));
  }
}

export function addStop(wearer, walk) {
  const piece = {key: [walk, Infinity], wearer, walk, isStop: true, time_s: [], x: [], y: [], z: []};
  pieces.push(piece);
  inStore(store => store.put(piece));
}

// The next pieces to send, of one walk and in order. The walk in progress goes first, unless it is the others' turn.
export function next(walkInProgress, isOthersTurn) {
  const unsent = waiting();
  const live = unsent.find(piece => piece.walk === walkInProgress), older = unsent.find(piece => piece.walk !== walkInProgress);
  const {walk} = isOthersTurn ? older ?? live : live ?? older;
  const ofWalk = unsent.filter(piece => piece.walk === walk), batch = [];
  let size = 0;
  for (const piece of ofWalk) {
    size += piece.x.length;
    if (size > MOST_IN_A_BATCH || (piece.isStop && batch.length)) break;
    batch.push(piece);
  }
  return {batch, isLive: walk === walkInProgress, isLast: batch.length === ofWalk.length};
}

export function acknowledge(batch) {
  const [{walk, isStop}] = batch;
  if (isStop) return remove(batch);
  const held = batch.filter(piece => pieces.includes(piece));  // its walk may have been deleted meanwhile
  held.forEach(piece => piece.isSent = true);
  inStore(store => held.forEach(piece => store.put(piece)));
  const history = new Set(historyOf(walk));
  remove(sentOf(walk).filter(piece => !history.has(piece)));
}

export function remove(some) {
  if (!some.length) return;
  const gone = keysOf(some);
  pieces = pieces.filter(piece => !gone.has(String(piece.key)));
  inStore(store => some.forEach(piece => store.delete(piece.key)));
}

const otherTabs = new BroadcastChannel("gaitbook");
const drop = ({wearer, walk}, stored = []) => remove([...stored, ...pieces].filter(piece => piece.wearer === wearer && piece.walk === (walk ?? piece.walk)));
otherTabs.onmessage = ({data}) => drop(data);

// Drops what the phone has of a deleted walk, or with no name of every walk, in all tabs.
export async function forget(wearer, walk) {
  drop({wearer, walk}, await allStored());
  otherTabs.postMessage({wearer, walk});
}
