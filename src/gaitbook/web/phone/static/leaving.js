// Going to another of our pages. In an outage the browser would show its own error page, and nothing would be sent.
// A service worker cannot stand in for the server, since browsers refuse one under a self-signed certificate.
import {$, notice, span} from "./api.js";
import * as outbox from "./outbox.js";

const TIMEOUT_MS = 3000, RETRY_MS = 2000;
let nextLook;

const canOpen = address => fetch(address, {method: "HEAD", signal: AbortSignal.timeout(TIMEOUT_MS)}).then(({ok}) => ok, () => false);

function showOutage(address) {
  const seconds = outbox.waitingSeconds();
  const waiting = seconds ? `Waiting on this phone to be sent: ${span(Math.max(1, seconds))} of walking.` : "Nothing is waiting on this phone to be sent.";
  notice("outage", `That page cannot open until the server can be reached again. ${waiting}`);
  clearTimeout(nextLook);
  nextLook = setTimeout(async () => await canOpen(address) ? notice("outage", "") : showOutage(address), RETRY_MS);
}

addEventListener("click", async event => {
  const link = event.target.closest?.("nav a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (await canOpen(link.href)) return location.assign(link.href);
  showOutage(link.href);
  $("outage").scrollIntoView({block: "nearest"});
});
