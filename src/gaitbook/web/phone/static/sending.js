// Sending the outbox, which every page does, and saying what still waits in it.
import {call, notice, span} from "./api.js";
import * as outbox from "./outbox.js";

const BAD_REQUEST = 400, RETRY_MS = 2000, WORTH_SAYING_S = 3;
let isSending = false, hasFailed = false;

async function post(batch) {
  const [{walk, isStop}] = batch;
  if (isStop) return call("stop", {method: "POST", body: JSON.stringify({walk})}).then(() => null);
  const column = name => batch.flatMap(piece => piece[name]), time_s = column("time_s");
  const age_s = Math.max(0, Date.now() / 1000 - time_s.at(-1));
  const body = {walk, units: "m/s2", age_s, time_s, x: column("x"), y: column("y"), z: column("z")};
  return (await call("samples", {method: "POST", body: JSON.stringify(body)})).json();
}

export function showWaiting() {
  const seconds = outbox.waitingSeconds();
  const isWorthSaying = seconds > (hasFailed ? 0 : WORTH_SAYING_S);
  notice("waiting", isWorthSaying ? `Waiting on this phone to be sent: ${span(Math.max(1, seconds))} of walking. The diary lacks its freezes until then.` : "");
}

// Walk mode gives `walking`: the `name` of the walk in progress, and what to do when a batch is `sent` or has `failed`.
// `sent` is called before a batch goes, and gives the function that takes the answer.
export async function send(walking = {}) {
  if (isSending) return;
  isSending = true;
  while (!outbox.isEmpty()) {
    const {batch, isLatest} = outbox.next(walking.name?.());
    const take = walking.sent?.(batch, isLatest);
    try {
      const answer = await post(batch);
      outbox.remove(batch);
      hasFailed = false;
      take?.(answer);
    } catch (error) {
      if (error.status === BAD_REQUEST) outbox.remove(batch);  // it would be refused again
      hasFailed = true;
      walking.failed?.(error, batch);
      break;
    }
    if (!walking.name?.()) showWaiting();
    if (isLatest) break;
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
