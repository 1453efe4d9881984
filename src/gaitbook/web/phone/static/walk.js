import {$, notice, status} from "./api.js";
import * as cue from "./cue.js";
import {link} from "./link.js";
import * as outbox from "./outbox.js";
import * as screen from "./screen.js";
import {send, showWaiting} from "./sending.js";

const TICK_MS = 500, SENSOR_SILENT_MS = 2000, STALE_MS = 5000, WARN_EVERY_MS = 20000, SECOND_TAP_MS = 1500;
const CLOCK_JUMP_MS = 250, USUAL_CADENCE = 100, TRY_THE_BEAT_MS = 2500, BAD_REQUEST = 400, TOO_BUSY = 503;
// In m/s². Even a person who sits moves a pocket this much within a few minutes, and a table does not.
const LEAST_MOVE = 0.25, NOT_CARRIED_S = 180;
const ACTIVITIES = {walking: "Walking", jogging: "Jogging", still: "Still", other: "Moving"};
const problems = {};
// Times that end in At are of the wall clock. performance.now() can stand still while the phone sleeps.
let wearer = null, walk = null, fresh = [], atRest = null;
let tappedAt = -Infinity, sampledAt = 0, judgedAt = 0, warnedAt = -Infinity;

function report(kind, text) {
  problems[kind] = text;
  notice("problem", Object.values(problems).filter(Boolean).join("\n"));
}

function show(state, detail, cadence) {
  if ($("state").textContent !== state) $("state").textContent = state;
  $("detail").textContent = detail;
  document.body.classList.toggle("frozen", Boolean(cadence));
  document.body.classList.toggle("unwatched", state === "Not watching");
  cadence ? cue.play(cadence) : cue.stop();
}

function warnNowAndThen() {
  if (Math.abs(Date.now() - warnedAt) < WARN_EVERY_MS) return;
  warnedAt = Date.now();
  cue.warn();
}

function showNotWatching(detail = "Freezes are not being detected.") {
  judgedAt = -Infinity;
  show("Not watching", detail);
  warnNowAndThen();
}

function newWalk() {
  const name = `${Date.now()}-${Math.random().toString(36).slice(2)}`;
  outbox.noteWalk(name);
  return {name, originMs: Date.now() - performance.now()};
}

// Ties the samples' clock to the wall's again, after a sleep or a change of the phone's time.
function anchorClock() {
  const originMs = Date.now() - performance.now(), jumpMs = originMs - walk.originMs;
  if (jumpMs > CLOCK_JUMP_MS) walk.originMs = originMs;
  if (jumpMs < -CLOCK_JUMP_MS) {
    // The server would take times that go back for samples it has had, so they begin a new walk.
    keepFresh();
    walk = newWalk();
    sampledAt += jumpMs;
    judgedAt += jumpMs;
  }
}

function onMotion({accelerationIncludingGravity: a, timeStamp}) {
  const values = [a?.x, a?.y, a?.z];
  // A sensor that is blocked or broken gives nothing, or zeros.
  if (!values.every(Number.isFinite) || values.every(value => value === 0)) return;
  anchorClock();
  sampledAt = Date.now();
  const sample = {time_s: (walk.originMs + timeStamp) / 1000, x: a.x, y: a.y, z: a.z};
  fresh.push(sample);
  if (!atRest || Math.hypot(a.x - atRest.x, a.y - atRest.y, a.z - atRest.z) > LEAST_MOVE) atRest = {...sample};
  atRest.seconds = sample.time_s - atRest.time_s;
}

function keepFresh() {
  if (walk) outbox.add(wearer, walk.name, fresh);
  fresh = [];
}

function showAnswer(answer) {
  if (answer.state === "starting" || !answer.cells.length) return;  // it holds no new verdict
  judgedAt = Date.now();
  if (cue.isSounding()) warnedAt = -Infinity;
  const cadence = Math.round(answer.cadence_spm ?? USUAL_CADENCE);
  if (answer.state === "frozen") show("Freezing", `Step to the beat: ${cadence} a minute.`, cadence);
  else if (atRest.seconds > NOT_CARRIED_S) show("Lying still", "The phone does not seem to be carried. Put it in a trouser pocket.");
  else show(ACTIVITIES[answer.activity] ?? "Moving", "Watching for freezes.");
}

function showFailure(error, batch) {
  const isRefusal = error.status >= BAD_REQUEST && error.status < 500;
  if (walk && (!isRefusal || batch[0].walk === walk.name)) showNotWatching();
  const cause = error.status === TOO_BUSY ? "The server is too busy" : "Connection lost";
  const kept = outbox.isFull() ? "The phone can keep no more of the walk."
    : `The walk is kept, and will be sent${outbox.outlastsTheTab() ? "" : " if this page stays open"}.`;
  const isSlow = error.message.includes("rate is too low");
  const refusal = isSlow ? "The sensor's rate is too low to show a freeze. Turn off battery saving, or try another browser." : error.message;
  report("server", isRefusal ? refusal : `${cause}: there is no cue. ${kept}`);
}

function sent(batch, isLatest) {
  const takenAt = sampledAt;
  return answer => {
    report("server", "");
    // An answer about the past must neither start the cue nor reassure.
    const isAboutNow = isLatest && batch[0].walk === walk?.name && Date.now() - takenAt < STALE_MS;
    if (isAboutNow && !document.hidden) showAnswer(answer);
  };
}

function checkWalk() {
  anchorClock();
  cue.revive();
  const isMute = !cue.isSounding(), maySleep = screen.maySleep();
  screen.keepOn();
  report("sensor", Date.now() - sampledAt > SENSOR_SILENT_MS ? "Sensor lost: no motion data is arriving." : "");
  report("screen", maySleep ? "The screen may go to sleep, which stops the sensor. Tap here, or turn off auto-lock." : "");
  $("mute").hidden = !isMute;
  if (isMute) warnNowAndThen();
  if (document.hidden) showNotWatching("Keep this page in front, with the screen on.");
  else if (Date.now() - judgedAt > STALE_MS) showNotWatching();
}

// A tab that is discarded comes back as a new page, which should say that the walk is over.
function noteWalking(isWalking) {
  try {
    isWalking ? sessionStorage.walking = "yes" : sessionStorage.removeItem("walking");
  } catch {}
}

function wasWalking() {
  try {
    return Boolean(sessionStorage.walking);
  } catch {
    return false;
  }
}

async function start() {
  cue.stop();
  cue.prepare();
  screen.keepOn();
  if (!window.DeviceMotionEvent) return report("sensor", "This browser gives no motion data. A phone needs the HTTPS link from gaitbook serve --lan.");
  // iOS asks the wearer, and only in answer to a tap.
  if (DeviceMotionEvent.requestPermission && await DeviceMotionEvent.requestPermission().catch(() => "denied") !== "granted") {
    return report("sensor", "Motion access was refused. Close the browser, open this page again, and allow it.");
  }
  sampledAt = judgedAt = Date.now();
  warnedAt = -Infinity;
  atRest = null;
  walk = newWalk();
  addEventListener("devicemotion", onMotion);
  show("Starting", "Put the phone in a trouser pocket.");
}

function stop() {
  removeEventListener("devicemotion", onMotion);
  keepFresh();
  outbox.addStop(wearer, walk.name);
  outbox.noteWalk(null);
  walk = null;
  report("sensor", "");
  report("screen", "");
  show("Stopped", "Not watching. Press Start for another walk.");
  cue.warn();  // it may have been the pocket that pressed Stop
}

$("toggle").onclick = async () => {
  // A tremor turns one tap into two, and a pocket presses things.
  if (performance.now() - tappedAt < SECOND_TAP_MS) return;
  tappedAt = performance.now();
  await (walk ? stop() : start());
  if (!walk) screen.letSleep();
  noteWalking(Boolean(walk));
  $("toggle").textContent = walk ? "Stop" : "Start";
  $("links").hidden = $("trials").hidden = Boolean(walk);
  $("mute").hidden = true;
};

// The page cannot know the phone's volume, so the wearer can listen first.
$("try-beat").onclick = () => {
  cue.prepare();
  cue.play(USUAL_CADENCE);
  setTimeout(() => walk || cue.stop(), TRY_THE_BEAT_MS);
};
$("try-warning").onclick = () => {
  cue.prepare();
  cue.warn();
};

// Any tap is a chance to get the sound and the screen's lock back.
addEventListener("click", () => {
  if (!walk) return;
  cue.prepare();
  screen.keepOn();
});

function tick() {
  if (walk) checkWalk();
  keepFresh();
  send({name: () => walk?.name, sent, failed: showFailure});
  showWaiting(walk?.name);
}

// Start works only for a wearer whom the server knows.
async function signIn() {
  try {
    const {name, role} = await status();
    if (role !== "wearer") return show("No walk mode", "This is a caregiver's link. It opens the diary.");
    await outbox.recover(name);
    wearer = name;
    report("server", "");
    $("toggle").disabled = $("trials").hidden = false;
    if (wasWalking()) show("Not watching", "The browser closed this page during your walk. Press Start.");
    else show("Ready", "Press Start, and put the phone in a trouser pocket.");
  } catch (error) {
    if (link.mustChoose) return show("No walk mode", error.message);
    show("Not watching", "");
    report("server", error.message);
    if (!error.status || error.status >= 500) setTimeout(signIn, 4 * TICK_MS);
  }
}

setInterval(tick, TICK_MS);
document.addEventListener("visibilitychange", tick);
addEventListener("pagehide", keepFresh);
addEventListener("beforeunload", event => (walk || (!outbox.isEmpty() && !outbox.outlastsTheTab())) && event.preventDefault());
signIn();
