// A whole review: the detector's freezes are proposals.
import {KIND_KEYS, begin, close, cut, kindKeys, moveEdge, withSelected} from "./editing.js";
import {changed, removed} from "./marks.js";
import {ask, plural} from "./panel.js";
import {change, chart, hint, player, selected, work} from "./work.js";

const VIEW_S = 30;
const LEAD_S = 2;

const undecided = () => work.review.marks.filter(mark => mark.kind === "proposed");

function goTo(mark, playing = true) {
  const length = mark.end_s - mark.start_s;
  const width = Math.max(chart.width, length + 4 * LEAD_S);
  const isInView = mark.start_s - LEAD_S >= chart.start && mark.end_s + LEAD_S <= chart.start + chart.width;
  if (!isInView) chart.show(mark.start_s + length / 2 - width / 2, width);
  work.chosen = mark.start_s;
  // The run-up must not begin inside the mark before, which the keys would then act on.
  const before = work.review.marks.findLast(other => other.end_s <= mark.start_s);
  const after = work.review.marks.find(other => other.start_s >= mark.end_s);
  player.seek(player.hasVideo ? Math.max(mark.start_s - LEAD_S, before?.end_s ?? 0) : mark.start_s);
  if (playing && player.hasVideo) player.play(Math.min(mark.end_s + LEAD_S, (after?.start_s ?? Infinity) - 0.01));
}

function step(direction) {
  const from = selected()?.start_s ?? player.time;
  const {marks} = work.review;
  const mark = direction > 0 ? marks.find(one => one.start_s > from) : marks.findLast(one => one.start_s < from);
  mark ? goTo(mark) : hint("There is no further mark that way.");
}

function decide(mark, marks) {
  if (marks) change({marks});
  const next = undecided().find(one => one.start_s > mark.start_s) ?? undecided()[0];
  if (next) return goTo(next);
  if (!work.review.finished) hint("Every proposal is decided. Watch the rest for missed freezes, then press F.");
}

function accept(mark) {
  const isKept = ["freeze", "unscorable"].includes(mark.kind);
  decide(mark, isKept ? null : changed(work.review.marks, mark, {kind: "freeze"}));
}

function reject(mark) {
  if (mark.kind === "proposed") decide(mark, changed(work.review.marks, mark, {kind: "rejected"}));
  else change({marks: removed(work.review.marks, mark)});
}

function markUnscorable() {
  if (work.opened !== null) return close("unscorable");
  const mark = selected();
  // A mark's own playback starts and stops this far from it.
  const isAtCursor = mark && mark.start_s - LEAD_S - 0.1 <= player.time && player.time <= mark.end_s + LEAD_S + 0.1;
  if (!isAtCursor) return hint("Press I first, where the time that is not scorable starts, or put the cursor in a mark.");
  change({marks: changed(work.review.marks, mark, {kind: "unscorable"})});
}

async function finish() {
  player.pause();
  if (work.review.finished) return hint("This review is finished. You can still change it.");
  if (undecided().length) {
    goTo(undecided()[0]);
    return hint(`${plural(undecided().length, "proposal")} to decide first.`);
  }
  const warning = "All time without a mark will count as scored, and not frozen. The detector misses freezes, so finish only if you have watched the whole recording.";
  const {key} = await ask("Finish this recording?", [warning], {Enter: "Finish", Escape: "Not yet"});
  if (key === "Enter") change({finished: true});
}

export const whole = {
  name: "whole review",
  deciding: ["Enter", "x", ...KIND_KEYS],
  keys: () => [
    ["accept, and go on", {Enter: () => withSelected(accept)}],
    ["reject, or remove", {x: () => withSelected(reject)}],
    ["previous, next mark", {p: () => step(-1), n: () => step(1)}],
    ["play this mark again", {r: () => withSelected(goTo)}],
    ["a new freeze starts, ends", {i: begin, o: () => close("freeze")}],
    ["move its start, end here", {"[": () => moveEdge("start_s"), "]": () => moveEdge("end_s")}],
    ["split it here", {c: cut}],
    ...kindKeys,
    ["not scorable since I", {u: markUnscorable}],
    ["finish this recording", {f: finish}],
  ],
  arrive() {
    chart.show(0, VIEW_S);
    undecided().length ? goTo(undecided()[0], false) : player.seek(0);
  },
  describe() {
    const freezes = plural(work.review.marks.filter(mark => mark.kind === "freeze").length, "freeze");
    if (work.review.finished) return ["Finished", `${freezes} marked.`];
    if (undecided().length) return [`${plural(undecided().length, "proposal")} to decide`, `${freezes} marked so far.`];
    return ["No proposal is left", `${freezes} marked. Look for missed ones, then finish.`];
  },
};
