// Sending the outbox, which every page does, and saying what still waits in it.
import {call, notice, span} from "./api.js";
import * as outbox from "./outbox.js";

const BAD_REQUEST = 400, HISTORY_NEEDED = 409, RETRY_MS = 2000, WORTH_SAYING_S = 3;
const MOST_SAMPLES = 20000;  // more would not fit in a request
let isSending = false, hasFailed = false;

const columnsOf = pieces => Object.fromEntries(["time_s", "x", "y", "z"].map(name => [name, pieces.flatMap(piece => piece[name]).slice(-MOST_SAMPLES)]));

async function postSamples(batch, history) {
  const columns = columnsOf(batch), age_s = Math.max(0, Date.now() / 1000 - columns.time_s.at(-1));
  const body = {walk: batch[0].walk, units: "m/s2", age_s, keeps_history: true, history, ...columns};
  return (await call("samples", {method: "POST", body: JSON.stringify(body)})).json();
}

async function post(batch) {
  const [{walk, isStop}] = batch;
  if (isStop) return call("stop", {method: "POST", body: JSON.stringify({walk})}).then(() => null);
  try {
    return await postSamples(batch);
  } catch (error) {
    if (error.status !== HISTORY_NEEDED) throw error;
    return postSamples(batch, columnsOf(outbox.historyOf(walk)));
  }
}

// The walk in progress is left out, since the notice of a lost connection speaks for it.
export function showWaiting(walkInProgress) {
  const seconds = outbox.waitingSeconds(walkInProgress);
  const isWorthSaying = seconds > (hasFailed ? 0 : WORTH_SAYING_S);
  const what = `${span(Math.max(1, seconds))} of ${walkInProgress ? "an earlier walk" : "walking"}`;
  notice("waiting", isWorthSaying ? `Waiting on this phone to be sent: ${what}. The diary lacks its freezes until then.` : "");
}

// Walk mode gives `walking`: the `name` of the walk in progress, and what to do when a batch is `sent` or has `failed`.
// `sent` is called before a batch goes, and gives the function that takes the answer.
export async function send(walking = {}) {
  if (isSending) return;
  isSending = true;
  let isOthersTurn = false;
  while (!outbox.isEmpty()) {
    const {batch, isLive, isLast} = outbox.next(walking.name?.(), isOthersTurn);
    isOthersTurn = isLive && isLast;
    const take = walking.sent?.(batch, isLive && isLast);
    try {
      const answer = await post(batch);
      outbox.acknowledge(batch);
      hasFailed = false;
      take?.(answer);
    } catch (error) {
      if (error.status === BAD_REQUEST) outbox.remove(batch);  // it would be refused again
      hasFailed = true;
      walking.failed?.(error, batch);
      break;
    }
    if (isLast && !isLive) outbox.dropNeedlessHistory();
    showWaiting(walking.name?.());
  }
  isSending = false;
}

// For the pages beside walk mode.
export async function keepSending(wearer) {
  if (outbox.isEmpty()) await outbox.recover(wearer);
  showWaiting();
  await send();
  showWaiting();
  setTimeout(keepSending, outbox.isEmpty() ? 5 * RETRY_MS : RETRY_MS, wearer);
}
