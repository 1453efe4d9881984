// The open recording: its marks, the cursor and the undo history, and how the page shows them.
import {Chart, clock} from "./chart.js";
import {markAt} from "./marks.js";
import {$, notice, setText, showDoubt, showRecordings, showResult} from "./panel.js";
import {Player} from "./player.js";
import {Saver, call, videoAddress} from "./server.js";

const CONFLICT = 409;
const CANNOT_PLAY = name => `This browser cannot play ${name}, so you would score on the signal alone. To convert it, run
ffmpeg -i YOUR_VIDEO -c:v libx264 -pix_fmt yuv420p -g 30 -an -movflags +faststart converted.mp4
and give converted.mp4 as the video.`;
const NOT_LINED_UP = "The video is not lined up with the signal yet. Press L before you score, or the result will say that it was scored on the signal alone.";
const NO_VIDEO = "There is no video, and the result will say that it was scored on the signal alone.";

export const work = {
  overview: null,
  number: 0,
  review: null,
  // In a sampled review, the clip that is being scored.
  clip: null,
  // Where a mark was begun, if one is open, and one that is being dragged.
  opened: null,
  dragged: null,
  // The start of the mark that was last added or gone to.
  chosen: null,
  // The start of the last freeze in the clip that was just scored. The page has moved on, and a key for its kind is still meant for it.
  justMarked: null,
  describe: () => ["", ""],
  // Shows a recording that has just been opened.
  arrive: null,
};
const history = {undo: [], redo: []};
let isDrawDue = false;

export const player = new Player($("video"), () => {
  if (player.only !== "video") chart.follow(player.time);
  redraw();
});
export const chart = new Chart($("signal"), $("strip"), redraw);
export const saver = new Saver(showSaving, async (number, outcome) => {
  if (number === work.number) Object.assign(work.review, {detector: undefined}, outcome);
  const listed = work.overview.recordings[number];
  if (listed.finished || outcome.is_done) {
    work.overview = await call("overview").catch(() => work.overview);
  }
  showSheet();
});

export const hint = text => setText("hint", text);

function showSaving(status) {
  setText("saved", status);
  $("saved").classList.toggle("unsaved", status !== "Saved");
  const remedy = saver.error?.status === CONFLICT ? " Reload this page to go on from what is saved." : "";
  notice("trouble", saver.error ? `Your last change is not saved. ${saver.error.message}${remedy}` : "");
}

// The mark that keys act on: the one under the cursor, or else the last one chosen. It must be in view.
export function selected() {
  const {marks} = work.review;
  const inClip = mark => mark && (!work.clip || (mark.start_s >= work.clip.start_s && mark.end_s <= work.clip.end_s));
  const inView = mark => mark.end_s > chart.start && mark.start_s < chart.start + chart.width;
  const chosen = marks.find(mark => mark.start_s === work.chosen);
  return [markAt(marks, player.time), chosen].find(mark => inClip(mark) && inView(mark));
}

export function redraw() {
  if (isDrawDue || !work.review) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    const {clips, done, worn} = work.review;
    const marks = work.dragged ?? work.review.marks;
    const videoAlone = player.only === "video";
    chart.draw({marks, selected: selected(), clip: player.only ? null : work.clip, opened: work.opened, worn, time: videoAlone ? null : player.time});
    chart.drawStrip({marks: videoAlone ? [] : marks, clips: videoAlone ? [] : clips, done, time: player.time, length: player.length, withView: !videoAlone});
    setText("clock", clock(player.time));
    setText("pace", `${player.playing ? "playing" : "paused"}, ${player.pace}×`);
    $("no-picture").hidden = player.hasPicture;
    const [progress, detail] = work.describe();
    setText("progress", progress);
    setText("detail", detail);
  });
}

export function showSheet() {
  const {review, overview} = work;
  let aboutVideo = review.video ? "" : NO_VIDEO;
  if (review.video && !player.hasVideo) aboutVideo = CANNOT_PLAY(review.video);
  if (player.hasVideo && review.video_start_s === null && !player.only) aboutVideo = NOT_LINED_UP;
  notice("notice", [review.notice, aboutVideo].filter(Boolean).join("\n"));
  showRecordings(overview.recordings, work.number);
  showDoubt(overview.rounds);
  showResult(review, overview.people);
  redraw();
}

export async function open(number) {
  await saver.idle();
  if (saver.error) throw saver.error;
  const review = await call(`recordings/${number}`);
  if (saver.revisions.has(number) && saver.revisions.get(number) !== review.revision) {
    // Someone else has changed it, and an undo would wipe out their work.
    for (const name in history) history[name] = history[name].filter(step => step.number !== number);
  }
  saver.revisions.set(number, review.revision);
  if (number !== work.number || !work.review) {
    $("screen").hidden = !review.video;
    $("screen").hidden = !await player.load(review.video && videoAddress(number));
  }
  Object.assign(work, {number, review, clip: null, opened: null, chosen: null, justMarked: null});
  Object.assign(player, {end: review.end_s, videoStart: review.video_start_s ?? 0});
  chart.open(number, review.end_s, review.scale_mg);
  showSheet();
}

function snapshot() {
  const {marks, done, finished, video_start_s} = work.review;
  return {number: work.number, clip: work.clip?.clip, time: player.time, chosen: selected()?.start_s, state: {marks, done, finished, video_start_s}};
}

function put(state) {
  Object.assign(work.review, state, {figure: null});
  player.videoStart = work.review.video_start_s ?? 0;
  const video_length_s = player.hasVideo ? player.video.duration : null;
  saver.save(work.number, {...snapshot().state, with_video: player.hasVideo, video_length_s});
  showSheet();
}

// Every change goes through here, so that it is saved and can be undone.
export function change(state) {
  if (saver.error) throw saver.error;
  history.undo.push(snapshot());
  history.redo = [];
  hint("");
  work.opened = work.justMarked = null;
  put(state);
}

export const canUndo = () => history.undo.length > 0;

// `from` is "undo" or "redo". `goTo` shows a clip by its number.
export async function revert(from, goTo) {
  if (saver.error) throw saver.error;
  const wanted = history[from].at(-1);
  if (wanted && wanted.number !== work.number) await open(wanted.number);
  if (!wanted || wanted !== history[from].at(-1)) return hint(`There is nothing to ${from}.`);
  history[from].pop();
  history[from === "undo" ? "redo" : "undo"].push({...wanted, state: snapshot().state});
  if (wanted.clip !== undefined) goTo(wanted.clip);
  Object.assign(work, {opened: null, chosen: wanted.chosen, justMarked: null});
  player.pause();
  put(wanted.state);
  player.seek(wanted.time);
  hint(from === "undo" ? "Undone." : "Done again.");
}
