// Marking by key and by mouse, which both kinds of review share.
import {added, changed, markAt, removed, split} from "./marks.js";
import {$} from "./panel.js";
import {change, chart, hint, player, redraw, selected, work} from "./work.js";

const GRIP_PIXELS = 6;
const WHEEL_ZOOM = 1.002;

// In a sampled review, only time inside the clip is scored.
function inside(time) {
  const {start_s = 0, end_s = work.review.end_s} = work.clip ?? {};
  return Math.min(Math.max(time, start_s), end_s);
}

export function marked(from, to, kind) {
  const [start, end] = [inside(from), inside(to)].sort((a, b) => a - b);
  const marks = added(work.review.marks, start, end, kind);
  work.chosen = markAt(marks, (start + end) / 2)?.start_s;
  return start === end ? work.review.marks : marks;
}

export function begin() {
  work.opened = inside(player.time);
  hint("Now press O where the freeze ends.");
  redraw();
}

// The freeze whose end O moves when no new one was begun.
function lastFreeze() {
  const isBegun = mark => mark?.kind === "freeze" && mark.start_s < inside(player.time);
  if (!work.clip) return isBegun(selected()) ? selected() : undefined;
  return work.review.marks.findLast(mark => isBegun(mark) && mark.start_s >= work.clip.start_s);
}

export function close(kind) {
  if (work.opened === null && lastFreeze()) return change({marks: withEdge(lastFreeze(), "end_s", player.time)});
  const from = work.opened ?? work.clip?.start_s;
  if (from === undefined) return hint("Press I first, where it starts.");
  if (inside(from) === inside(player.time)) return hint("Move the cursor to where it ends.");
  change({marks: marked(from, player.time, kind)});
}

export function withSelected(act) {
  const mark = selected();
  return mark ? act(mark) : hint("Put the cursor in a mark first.");
}

// To move a proposal's edge is to accept it.
function withEdge(mark, edge, time) {
  const moved = {...mark, [edge]: inside(time), kind: mark.kind === "unscorable" ? mark.kind : "freeze"};
  if (moved.end_s <= moved.start_s) return null;
  const marks = changed(work.review.marks, mark, moved);
  work.chosen = markAt(marks, (moved.start_s + moved.end_s) / 2)?.start_s;
  return marks;
}

export const moveEdge = edge => withSelected(mark => {
  const marks = withEdge(mark, edge, player.time);
  marks ? change({marks}) : hint("A mark must end after it starts.");
});

export const remove = () => withSelected(mark => change({marks: removed(work.review.marks, mark)}));

// To give a proposal a kind is to accept it. The same key again takes the kind away.
function giveKind(kind) {
  const before = work.justMarked === null ? undefined : markAt(work.review.marks, work.justMarked);
  const mark = before ?? selected();
  if (!mark) return hint("Put the cursor in a mark first.");
  if (mark.kind === "unscorable") return hint("Only a freeze has a kind.");
  const freeze_kind = mark.freeze_kind === kind ? undefined : kind;
  change({marks: changed(work.review.marks, mark, {kind: "freeze", freeze_kind})});
  if (!before) return;
  work.justMarked = before.start_s;
  hint(freeze_kind ? `The freeze that you just marked has the kind “${kind}”.` : "The freeze that you just marked has no kind now.");
}

export const KIND_KEYS = ["b", "t", "w", "e"];
export const kindKeys = [
  ["its kind: at the start, in a turn", {b: () => giveKind("start"), t: () => giveKind("turn")}],
  ["while walking, other", {w: () => giveKind("walking"), e: () => giveKind("other")}],
];

export function cut() {
  if (!markAt(work.review.marks, player.time)) return hint("Put the cursor in a mark first.");
  change({marks: split(work.review.marks, player.time)});
}

function gripAt(event) {
  const reach = GRIP_PIXELS * chart.width / chart.canvas.clientWidth;
  const time = chart.timeAt(event);
  for (const mark of [selected(), ...work.review.marks]) {
    if (!mark || mark.kind === "rejected" || inside(mark.start_s) === inside(mark.end_s)) continue;
    const edge = ["start_s", "end_s"].find(one => Math.abs(mark[one] - time) < reach);
    if (edge) return {mark, edge};
  }
  return null;
}

// A click moves the cursor. A drag moves an edge, or else marks a freeze. `attempt` runs a change.
export function listenToMouse(attempt) {
  const canvas = $("signal");
  let press = null;
  canvas.onpointerdown = event => {
    if (!work.review || event.button || player.only === "video") return;
    canvas.setPointerCapture(event.pointerId);
    player.pause();
    press = {x: event.offsetX, time: chart.timeAt(event), grip: gripAt(event)};
  };
  canvas.onpointermove = event => {
    if (!work.review) return;
    canvas.style.cursor = press?.grip || (!press && gripAt(event)) ? "ew-resize" : "";
    if (!press || (!work.dragged && Math.abs(event.offsetX - press.x) < GRIP_PIXELS)) return;
    const time = Math.min(Math.max(chart.timeAt(event), chart.start), chart.start + chart.width);
    if (!player.only) {
      work.dragged = (press.grip ? withEdge(press.grip.mark, press.grip.edge, time) : marked(press.time, time, "freeze")) ?? work.dragged;
    }
    player.seek(time);
  };
  canvas.onpointerup = canvas.onpointercancel = event => {
    const marks = work.dragged;
    work.dragged = null;
    if (marks && marks !== work.review.marks) attempt(() => change({marks}));
    else if (press && event.type === "pointerup") player.seek(chart.timeAt(event));
    press = null;
  };
  canvas.onwheel = event => {
    event.preventDefault();
    chart.zoom(WHEEL_ZOOM ** event.deltaY, chart.timeAt(event));
    chart.show(chart.start + event.deltaX * chart.width / canvas.clientWidth, chart.width);
    redraw();
  };
  $("strip").onpointerdown = $("strip").onpointermove = event => {
    if (event.buttons && work.review) player.seek(player.length * event.offsetX / $("strip").clientWidth);
  };
}
