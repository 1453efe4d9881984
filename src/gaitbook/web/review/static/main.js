// Starting the page, its keys, and lining the video up.
import {KIND_KEYS, listenToMouse} from "./editing.js";
import {$, ask, notice, setText, showKeys} from "./panel.js";
import {sampled} from "./sampled.js";
import {call} from "./server.js";
import {whole} from "./whole.js";
import {canUndo, change, chart, hint, open, player, redraw, revert, saver, showSheet, work} from "./work.js";

const JUMP_S = 1;
const ZOOM = 1.6;
const GAIN = 1.4;
// Held down, any other key would score clips unseen.
const REPEATING = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", ",", ".", "+", "-"];
// Nobody judges what has appeared sooner than this, so a key that comes sooner was meant for what was there before.
const GLANCE_MS = 300;
const GLANCE_AT_RECORDING_MS = 1000;
const SAME_AS = {"=": "+", _: "-", Delete: "x", Backspace: "x"};
let mode;
let actions = {};
// The keys that decide on what is shown, and the moment of performance.now() from which they are taken.
let deciding = [];
let readyAt = 0;
let queue = Promise.resolve();

// One at a time, so that a key pressed while a recording loads acts on that recording.
function attempt(action) {
  queue = queue.then(action).catch(error => saver.error || notice("trouble", error.message));
}

const shown = () => [work.clip?.clip, work.clip ? null : work.chosen, player.only, work.overview.rounds?.share].join();

// The one guard against deciding unseen: where a deciding key makes anything else appear, the next such key must wait.
// `pressedAt` is the event's own time, since a busy page may hear of a key long after it was pressed.
function press(key, pressedAt) {
  attempt(async () => {
    if (!actions[key]) return;
    const decides = deciding.includes(key);
    if (decides && pressedAt < readyAt) return hint("That key came as this appeared, and was not taken.");
    // Whoever moves about has seen what is there. A kind may still be meant for the freeze before.
    if (!KIND_KEYS.includes(key)) [readyAt, work.justMarked] = [0, null];
    if (!player.only && work.opened === null) hint("");
    const [numberBefore, shownBefore] = [work.number, shown()];
    await actions[key]();
    if (!decides && key !== "m") return;
    if (work.number !== numberBefore) readyAt = performance.now() + GLANCE_AT_RECORDING_MS;
    else if (shown() !== shownBefore) readyAt = performance.now() + GLANCE_MS;
  });
}

function setKeys(groups, decidingKeys) {
  deciding = decidingKeys;
  actions = Object.assign({}, ...Object.values(groups).flat().map(([, keys]) => keys));
  showKeys(groups, press);
}

async function jump() {
  player.pause();
  const {key, text} = await ask("Go to a time", ["Give seconds, m:ss or h:mm:ss."], {Enter: "Go", Escape: "Stay"}, true);
  if (key !== "Enter") return;
  const seconds = text.replace(",", ".").split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
  text && Number.isFinite(seconds) ? player.seek(seconds) : hint(`“${text}” is no time.`);
}

function redrawn(act) {
  return () => {
    act();
    redraw();
  };
}

const moving = [
  ["play, pause; change speed", {" ": () => (player.playing ? player.pause() : player.play()), s: () => player.nextPace()}],
  ["a frame back, on", {ArrowLeft: () => player.step(-1), ArrowRight: () => player.step(1)}],
  ["a second back, on; go to", {",": () => player.seek(player.time - JUMP_S), ".": () => player.seek(player.time + JUMP_S), g: jump}],
  ["zoom in, out", {"+": redrawn(() => chart.zoom(1 / ZOOM, player.time)), "-": redrawn(() => chart.zoom(ZOOM, player.time))}],
  ["taller, flatter", {ArrowUp: redrawn(() => chart.gain *= GAIN), ArrowDown: redrawn(() => chart.gain /= GAIN)}],
];

async function goToRecording(number) {
  if (!work.overview.recordings[number]) return hint("There is no further recording that way.");
  await saver.idle();
  work.overview = await call("overview");
  await open(number);
  work.arrive();
}

work.arrive = (playing = false) => {
  stopLiningUp();
  const needsLiningUp = player.hasVideo && work.review.video_start_s === null;
  mode.arrive(playing && !needsLiningUp);
  if (needsLiningUp) findInVideo();
};

function setUsualKeys() {
  const other = [["undo, redo", {z: () => revert("undo", mode.goToClip), y: () => revert("redo", mode.goToClip)}]];
  if (player.hasVideo) other.push(["line the video up", {l: findInVideo}]);
  if (work.overview.recordings.length > 1) {
    other.push(["previous, next recording", {PageUp: () => goToRecording(work.number - 1), PageDown: () => goToRecording(work.number + 1)}]);
  }
  setKeys({Score: mode.keys(), Move: moving, Other: other}, mode.deciding);
  actions.Escape = redrawn(() => work.opened = null);
  work.describe = mode.describe;
}

function stopLiningUp() {
  player.pause();
  player.only = null;
  setUsualKeys();
  showSheet();
}

function linedUp(video_start_s) {
  stopLiningUp();
  if (video_start_s !== undefined) change({video_start_s});
  mode.arrive();
  const hasMarks = work.review.done.length || work.review.marks.some(mark => mark.kind !== "proposed");
  hint(hasMarks && video_start_s !== undefined ? "Your marks stay where they are on the signal. Check them against the video." : "");
}

async function undoInLineUp() {
  if (!canUndo()) return hint("There is nothing to undo.");
  stopLiningUp();
  await revert("undo", mode.goToClip);
}

function setLineUpKeys(keys) {
  setKeys({"Line up": keys, Move: moving, Other: [["undo", {z: undoInLineUp}]]}, ["Enter", "t"]);
}

function findInVideo() {
  player.pause();
  const inVideo = player.time - player.videoStart;
  player.only = "video";
  showSheet();
  player.seek(work.review.video_start_s === null ? 0 : inVideo);
  work.describe = () => ["Line up, 1 of 2: the video", "Find an event that the sensor felt too, such as a tap on it, a stamp or the first step."];
  const keys = [["this is the event", {Enter: findInSignal}], ["the two start together", {t: () => linedUp(0)}], ["leave it", {Escape: linedUp}]];
  setLineUpKeys(keys);
}

function findInSignal() {
  player.pause();
  const inVideo = player.time;
  player.only = "signal";
  chart.show(0, Math.max(chart.width, 30));
  player.seek(inVideo + player.videoStart);
  work.describe = () => ["Line up, 2 of 2: the signal", "Put the cursor on that same event in the signal."];
  setLineUpKeys([["this is the event", {Enter: () => linedUp(player.time - inVideo)}], ["leave it", {Escape: linedUp}]]);
}

addEventListener("keydown", event => {
  let key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  key = SAME_AS[key] ?? key;
  if (event.shiftKey) key = {ArrowLeft: ",", ArrowRight: ".", z: "y"}[key] ?? key;
  // Many keyboards type [ and ] with AltGr or Option.
  const isBrowsers = (event.ctrlKey || event.metaKey || event.altKey) && !"zy[]".includes(key);
  if (isBrowsers) return;
  // While the list of recordings is open, it keeps its keys from the page. Closed, it would take them for its own.
  if (event.target === $("recordings") && actions[key]) event.target.blur();
  // A key that does nothing now may do something once the keys before it have been acted on.
  if (actions[key]) event.preventDefault();
  if (!event.repeat || REPEATING.includes(key)) press(key, event.timeStamp);
});
new ResizeObserver(redraw).observe($("signal"));
$("recordings").onchange = event => {
  const number = Number(event.target.value);
  event.target.blur();
  attempt(() => goToRecording(number));
};
listenToMouse(attempt);

attempt(async () => {
  work.overview = await call("overview");
  mode = work.overview.method === "sample" ? sampled : whole;
  setText("who", `${mode.name} by ${work.overview.rater}`);
  await open(Math.max(0, work.overview.recordings.findIndex(one => !one.finished)));
  setUsualKeys();
  mode.arrive();
  setText("saved", "Saved");
  const isNew = work.overview.recordings.every(one => !one.done);
  await mode.introduce?.();
  work.arrive(!work.review.is_done);
  if (mode === sampled && isNew) readyAt = performance.now() + GLANCE_MS;
});
