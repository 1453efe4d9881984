import {$, call, notice} from "./api.js";
import * as cue from "./cue.js";

const SEND_EVERY_MS = 500, MOST_IN_A_BATCH = 600, MOST_BUFFERED = 200000;
const SENSOR_SILENT_MS = 2000, STALE_MS = 5000, SECOND_TAP_MS = 1500, USUAL_CADENCE = 100;
const ACTIVITIES = {walking: "Walking", jogging: "Jogging", still: "Still", other: "Moving"};
const buffer = [];  // samples stay here until the server has acknowledged them
const problems = {};
let walk = null, wakeLock, sending = false, tappedAt = -Infinity, sampledAt = 0, answeredAt = 0;

function report(kind, text) {
  problems[kind] = text;
  notice("problem", Object.values(problems).filter(Boolean).join("\n"));
}

function show(state, detail, cadence) {
  if ($("state").textContent !== state) $("state").textContent = state;
  $("detail").textContent = detail;
  document.body.classList.toggle("frozen", Boolean(cadence));
  cadence ? cue.play(cadence) : cue.stop();
}

function onMotion({accelerationIncludingGravity: a, timeStamp}) {
  if (![a?.x, a?.y, a?.z].every(Number.isFinite)) return;
  sampledAt = performance.now();
  if (buffer.length < MOST_BUFFERED) buffer.push({walk: walk.name, t: (walk.originMs + timeStamp) / 1000, x: a.x, y: a.y, z: a.z});
}

async function send() {
  if (sending) return;
  sending = true;
  while (buffer.length) {
    const batch = buffer.slice(0, MOST_IN_A_BATCH).filter(sample => sample.walk === buffer[0].walk);
    const column = key => batch.map(sample => sample[key]);
    const body = JSON.stringify({walk: batch[0].walk, units: "m/s2", time_s: column("t"), x: column("x"), y: column("y"), z: column("z")});
    try {
      const answer = await (await call("samples", {method: "POST", body})).json();
      buffer.splice(0, batch.length);
      report("server", "");
      // While catching up, an answer is about the past, and must not start the cue.
      if (batch.length === MOST_IN_A_BATCH || batch[0].walk !== walk?.name) continue;
      answeredAt = performance.now();
      const cadence = Math.round(answer.cadence_spm ?? USUAL_CADENCE);
      if (answer.state === "frozen") show("Freezing", `Step to the beat: ${cadence} a minute.`, cadence);
      else show(ACTIVITIES[answer.activity] ?? "Starting", "Watching for freezes.");
    } catch (error) {
      if (error.status === 400) buffer.splice(0, batch.length);  // it would be refused again
      const kept = buffer.length < MOST_BUFFERED ? "The walk is kept, and will be sent." : "The phone can keep no more of the walk.";
      report("server", error.status && error.status < 500 ? error.message : `Connection lost: there is no cue. ${kept}`);
    }
    break;
  }
  sending = false;
}

async function stayAwake() {
  if (!walk || document.hidden) return;
  wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
  report("screen", wakeLock ? "" : "The screen may go to sleep, which stops the sensor. Turn off auto-lock.");
}

async function start() {
  cue.prepare();
  if (!window.DeviceMotionEvent) return report("sensor", "This browser gives no motion data. A phone needs the HTTPS link from gaitbook serve --lan.");
  // iOS asks the wearer, and only in answer to a tap.
  if (DeviceMotionEvent.requestPermission && await DeviceMotionEvent.requestPermission().catch(() => "denied") !== "granted") {
    return report("sensor", "Motion access was refused. Close the browser, open this page again, and allow it.");
  }
  sampledAt = answeredAt = performance.now();
  walk = {name: `${Date.now()}-${Math.random().toString(36).slice(2)}`, originMs: Date.now() - performance.now()};
  addEventListener("devicemotion", onMotion);
  show("Starting", "Put the phone in a trouser pocket.");
  stayAwake();
}

function stop() {
  removeEventListener("devicemotion", onMotion);
  walk = null;
  wakeLock?.release();
  report("sensor", "");
  report("screen", "");
  show("Stopped", "Press Start for another walk.");
}

$("toggle").onclick = async () => {
  // A tremor turns one tap into two, and a pocket presses things.
  if (performance.now() - tappedAt < SECOND_TAP_MS) return;
  tappedAt = performance.now();
  await (walk ? stop() : start());
  $("toggle").textContent = walk ? "Stop" : "Start";
  $("links").hidden = Boolean(walk);
};

setInterval(() => {
  if (walk) {
    report("sensor", performance.now() - sampledAt > SENSOR_SILENT_MS ? "Sensor lost: no motion data is arriving." : "");
    if (performance.now() - answeredAt > STALE_MS) show("Not watching", "Freezes are not being detected.");
  }
  send();
}, SEND_EVERY_MS);
document.addEventListener("visibilitychange", stayAwake);
addEventListener("beforeunload", event => buffer.length && event.preventDefault());
call("status").catch(error => report("server", error.message));
