// A sampled review: one clip after another, with the detector's guess hidden.
import {begin, close, cut, kindKeys, marked, moveEdge, remove} from "./editing.js";
import {ask, plural} from "./panel.js";
import {call} from "./server.js";
import {change, chart, hint, open, player, saver, showSheet, work} from "./work.js";

const SHOWN_AROUND_S = 4;
const PLAYED_BEFORE_S = 2;
const PLAYED_AFTER_S = 1;
const ANOTHER_ROUND = "Every clip is scored. Press D for another round, or close this tab.";

const isDone = clip => work.review.done.includes(clip.clip);
const placeOfClip = () => work.review.clips.findIndex(clip => clip.clip === work.clip.clip);
const left = () => work.review.clips.filter(clip => !isDone(clip));

function goTo(clip, playing = true) {
  Object.assign(work, {clip, opened: null, chosen: null, justMarked: null});
  chart.show(clip.start_s - SHOWN_AROUND_S, clip.end_s - clip.start_s + 2 * SHOWN_AROUND_S);
  // With no video there is nothing to watch, and a running cursor would only have to be fetched back.
  player.seek(player.hasVideo ? clip.start_s - PLAYED_BEFORE_S : clip.start_s);
  if (playing && player.hasVideo) player.play(clip.end_s + PLAYED_AFTER_S);
}

function step(direction) {
  const clip = work.review.clips[placeOfClip() + direction];
  clip ? goTo(clip) : hint("There is no further clip that way.");
}

const firstUnfinished = () => work.overview.recordings.findIndex(one => !one.finished);

function record(marks) {
  const {clip, review} = work;
  if (!isDone(clip) || marks !== review.marks) change({marks, done: [...new Set([...review.done, clip.clip])]});
}

function goToNext() {
  const {start_s, end_s} = work.clip;
  const freeze = work.review.marks.findLast(mark => mark.kind === "freeze" && mark.start_s >= start_s && mark.end_s <= end_s);
  goTo(left().find(one => one.start_s > start_s) ?? left()[0]);
  work.justMarked = freeze?.start_s ?? null;
}

async function score(marks) {
  record(marks);
  // The server's answer may bring a clip in place of one that could not be scored.
  if (!left().length) await saver.idle();
  if (saver.error) throw saver.error;
  if (left().length) return goToNext();
  player.pause();
  work.overview = await call("overview");
  if (firstUnfinished() < 0) return afterTheLastClip();
  await goOn(`${work.overview.recordings[work.number].name} is finished. This is the next recording.`);
}

async function goOn(saying) {
  await open(firstUnfinished());
  work.arrive(true);
  hint(saying);
}

async function learn(address) {
  hint("The model is learning from your marks…");
  try {
    work.overview = await call(address, "POST");
  } catch (error) {
    return hint(error.message);
  }
  if (firstUnfinished() >= 0) return goOn("A new round begins. Score these clips as you did the others.");
  showSheet();
  const isAll = work.overview.rounds.doubt_left === 0;
  hint(isAll ? "The model has no clip left to ask for." : ANOTHER_ROUND);
}

function afterTheLastClip() {
  const {share, are_due} = work.overview.rounds;
  if (share || are_due) return learn("rounds");
  hint("Every clip is scored. You can close this tab, or press D to teach the model that fills in the rest.");
}

async function anotherRound() {
  player.pause();
  await saver.idle();
  if (saver.error) throw saver.error;
  work.overview = await call("overview");
  if (firstUnfinished() >= 0) return hint("Score the clips that are left first.");
  await learn("rounds?one_more");
}

// A freeze that was begun and not ended lasts to the end of the clip.
const accept = () => score(work.opened === null ? work.review.marks : marked(work.opened, work.clip.end_s, "freeze"));
const cannotScore = () => score(marked(work.clip.start_s, work.clip.end_s, "unscorable"));

function allFrozen() {
  record(marked(work.clip.start_s, work.clip.end_s, "freeze"));
  // The next recording may open with its line-up, where T means something else. So the kind is asked for here.
  if (!left().length) return hint("That was this recording's last clip. Give the freeze a kind if you wish, and press Enter.");
  goToNext();
}

function goToSecond(second) {
  player.pause();
  player.seek(work.clip.start_s + second);
}

function widths(plan) {
  const points = width => (width < 1 ? "under 1 point" : `about ${plural(Math.round(width), "point")}`);
  if (plan.study_width === undefined) return `Expect a 95% interval of percent time frozen that is ${points(plan.recording_width)} wide.`;
  return `Expect 95% intervals of percent time frozen that are ${points(plan.study_width)} wide for the study's mean, ` +
    `${points(plan.person_width)} for a typical person, and ${points(plan.recording_width)} for this recording.`;
}

async function drawMore() {
  player.pause();
  await saver.idle();
  if (saver.error) throw saver.error;
  const address = `recordings/${work.number}/plan`;
  const [now, here, all] = await Promise.all(["", "here", "all"].map(more => call(`${address}?more=${more}`)));
  if (all.clips === now.clips) return hint("Every clip is in the sample already.");
  const text = ["The new clips count once all of them are scored, and they cannot be put back. A figure that you have stands until then."];
  const choices = {};
  if (here.clips > now.clips) {
    text.push(`With ${plural(here.clips - now.clips, "more clip")} from this recording: ${widths(here)}`);
    choices.Enter = `Draw ${here.clips - now.clips} more`;
  }
  if (all.clips > here.clips) {
    text.push(`With ${plural(all.clips - now.clips, "more clip")} from all recordings: ${widths(all)}`);
    choices.a = `Draw ${all.clips - now.clips} from all`;
  }
  const {key} = await ask("Draw more clips?", text, {...choices, Escape: "No"});
  if (key === "Escape") return;
  work.overview = await call(`${address}?more=${key === "a" ? "all" : "here"}&revision=${saver.revisions.get(work.number)}`, "POST");
  await open(work.number);
  sampled.arrive(false);
}

export const sampled = {
  name: "sampled review",
  deciding: ["Enter", "a", "u", "o", "d"],
  keys: () => [
    ["done: none, or as marked", {Enter: accept}],
    ["done: all of it is frozen", {a: allFrozen}],
    ["done: it is not scorable", {u: () => (work.opened === null ? cannotScore() : close("unscorable"))}],
    ["a freeze starts, ends here", {i: begin, o: () => close("freeze")}],
    ["move its start, end here", {"[": () => moveEdge("start_s"), "]": () => moveEdge("end_s")}],
    ["split it here; remove it", {c: cut, x: remove}],
    ...kindKeys,
    ["go to that second of the clip", Object.fromEntries([..."01234"].map(key => [key, () => goToSecond(Number(key))]))],
    ["play the clip again", {r: () => goTo(work.clip)}],
    ["previous, next clip", {p: () => step(-1), n: () => step(1)}],
    ["draw more random clips", {m: drawMore}],
    ["a round of doubtful clips", {d: anotherRound}],
  ],
  goToClip: number => goTo(work.review.clips.find(clip => clip.clip === number) ?? work.review.clips[0], false),
  arrive: (playing = false) => goTo(left()[0] ?? work.review.clips[0], playing),

  async introduce() {
    const {doubt_left, are_due} = work.overview.rounds;
    if (firstUnfinished() < 0) return doubt_left === null || are_due ? afterTheLastClip() : hint(ANOTHER_ROUND);
    if (work.overview.recordings.some(one => one.done)) return;
    for (;;) {
      const plan = await call(`recordings/${work.number}/plan`);
      const text = [
        `They are a random ${Math.round(100 * plan.clips / plan.of_clips)}% of the time, in clips of up to 5 s. ${widths(plan)}`,
        "From 10% to 20% would be 10 points. If yours is too wide, draw more clips, now or later. An estimate needs every clip to be scored.",
        "Mark the frozen time between the grey margins. The detector's guess stays hidden.",
      ];
      const {key} = await ask(`${plural(plan.clips, "clip")} to score`, text, {Enter: "Start", m: "Draw more"});
      if (key !== "m") return;
      await drawMore();
    }
  },

  describe() {
    const {clips} = work.review;
    if (!work.clip) return ["", ""];
    const others = work.overview.recordings.filter((_, number) => number !== work.number);
    const elsewhere = others.reduce((sum, one) => sum + one.clips - one.done, 0);
    const title = `Clip ${placeOfClip() + 1} of ${clips.length}${isDone(work.clip) ? ", scored" : ""}`;
    return [title, `${plural(left().length, "clip")} left${others.length ? ` here, and ${elsewhere} in other recordings` : ""}.`];
  },
};
