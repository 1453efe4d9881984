// Editing a list of marks. Each function gives a new list, in order of time and with no overlap.

const SHORTEST_S = 0.02;
const rounded = seconds => Math.round(1000 * seconds) / 1000;

export const markAt = (marks, time) => marks.find(mark => mark.start_s <= time && time < mark.end_s);

function tidy(marks) {
  const kept = marks.filter(mark => mark.end_s - mark.start_s >= SHORTEST_S);
  return kept.sort((a, b) => a.start_s - b.start_s);
}

export function cleared(marks, start_s, end_s) {
  return tidy(marks.flatMap(mark => {
    if (mark.end_s <= start_s || mark.start_s >= end_s) return [mark];
    return [{...mark, end_s: rounded(start_s)}, {...mark, start_s: rounded(end_s)}];
  }));
}

// A new mark takes the place of whatever it covers.
export function added(marks, start_s, end_s, kind, freeze_kind) {
  const mark = {start_s: rounded(start_s), end_s: rounded(end_s), kind, freeze_kind: kind === "freeze" ? freeze_kind : undefined};
  return tidy([...cleared(marks, start_s, end_s), mark]);
}

export const removed = (marks, mark) => marks.filter(other => other !== mark);

export function changed(marks, mark, changes) {
  const {start_s, end_s, kind, freeze_kind} = {...mark, ...changes};
  return added(removed(marks, mark), start_s, end_s, kind, freeze_kind);
}

export const split = (marks, time) => cleared(marks, time, time);
