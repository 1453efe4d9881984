import {$, call, notice, token} from "./api.js";

const POLL_MS = 2000, OUT_OF_TOUCH_S = 10, NOTICE_FOR_S = 3600;
const at = seconds => new Date(1000 * seconds);
const timeOf = seconds => at(seconds).toLocaleTimeString([], {timeStyle: "medium"});
const count = (n, word) => `${n} ${word}${n === 1 ? "" : "s"}`;
const span = s => s < 120 ? `${Math.round(s)} s` : s < 7200 ? `${Math.round(s / 60)} min` : `${Math.round(s / 3600)} h`;
const month = new Date(new Date().getFullYear(), new Date().getMonth());
let walks = [], isWearer = false, drawn;

function element(tag, content, properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...[content].flat());
  return made;
}

// Runs what a button does, and shows what went wrong, if anything.
const action = work => () => work().then(refresh, error => alert(error.message));

function draw() {
  const days = new Map();  // a day is here if it has a walk
  const add = (seconds, n) => days.set(at(seconds).toDateString(), (days.get(at(seconds).toDateString()) ?? 0) + n);
  walks.forEach(walk => { add(walk.start, 0); walk.freezes.forEach(freeze => add(freeze.start, 1)); });
  const on = date => days.get(date.toDateString()), today = new Date();
  $("today").textContent = on(today) ?? 0;
  $("today-label").textContent = on(today) === 1 ? "freeze today" : "freezes today";

  const recent = Array.from({length: 14}, (_, i) => new Date(today.getFullYear(), today.getMonth(), today.getDate() - 13 + i));
  const most = Math.max(1, ...recent.map(date => on(date) ?? 0));
  $("graph").replaceChildren(...recent.map(date => {
    const bar = element("i", "");
    bar.style.height = `${8 * (on(date) ?? 0) / most}rem`;
    return element("div", [on(date) ?? "", bar, element("small", date.getDate())]);
  }));
  $("graph").ariaLabel = `Freezes by day: ${recent.map(date => `${date.toLocaleDateString()}, ${on(date) ?? "no walk"}`).join("; ")}`;

  $("month").textContent = `Freezes in ${month.toLocaleDateString([], {month: "long", year: "numeric"})}`;
  const cells = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun", ...Array((month.getDay() + 6) % 7).fill("")].map(name => element("span", name));
  for (const date = new Date(month); date.getMonth() === month.getMonth(); date.setDate(date.getDate() + 1)) {
    cells.push(element("div", [date.getDate(), element("b", on(date) ?? "")], {className: on(date) ? "froze" : on(date) === 0 ? "walked" : ""}));
  }
  $("calendar").replaceChildren(...cells);

  const open = new Set([...$("walks").querySelectorAll("[open]")].map(details => details.id));
  const shown = walks.filter(walk => at(walk.start).getMonth() === month.getMonth() && at(walk.start).getFullYear() === month.getFullYear());
  $("walks").replaceChildren(...shown.map(walk => {
    const when = at(walk.start).toLocaleString([], {day: "numeric", month: "short", hour: "numeric", minute: "2-digit"});
    const erase = action(async () => confirm(`Delete the walk of ${when}?`) && call(`walks/${walk.id}`, {method: "DELETE"}));
    return element("details", [
      element("summary", `${when}: ${count(walk.freezes.length, "freeze")} in ${span(walk.duration_s)}`),
      element("ul", walk.freezes.map(freeze => element("li", `${timeOf(freeze.start)}, for ${freeze.duration_s} s`))),
      isWearer ? element("button", "Delete this walk", {onclick: erase}) : "",
    ], {id: `walk-${walk.id}`, open: open.has(`walk-${walk.id}`)});
  }), shown.length ? "" : "None.");
}

async function refresh() {
  try {
    const status = await (await call("status")).json(), ago = status.heard_s_ago;
    isWearer = status.role === "wearer";
    document.querySelectorAll(".wearer").forEach(part => part.hidden = !isWearer);
    $("title").textContent = isWearer ? "Your diary" : `Diary of ${status.name}`;
    $("heard").textContent = ago === null ? "No walk has been recorded." : ago < OUT_OF_TOUCH_S ? "Walk mode is on." : `Walk mode was last on ${span(ago)} ago.`;
    const long = status.long_freeze && ago < NOTICE_FOR_S, length = span(status.frozen_for_s);
    notice("long", !long ? "" : ago < OUT_OF_TOUCH_S ? `A freeze has been going on for ${length}.` : `A freeze had lasted ${length} when the phone was last heard from.`);
    document.title = long ? "Long freeze · gaitbook" : "Diary · gaitbook";
    const text = await (await call("walks")).text();
    // Redrawing what has not changed would take a button away from under a finger.
    if (drawn !== (drawn = text + new Date().toDateString())) {
      walks = JSON.parse(text).walks;
      draw();
    }
    $("diary").hidden = false;
    notice("problem", "");
  } catch (error) {
    if (error.status === 401) $("diary").hidden = $("long").hidden = true;
    $("heard").textContent = "It is not known whether walk mode is on.";
    const isRefusal = error.status && error.status < 500;
    notice("problem", isRefusal ? error.message : "Connection lost: this page is out of date, and can give no notice.");
  }
}

for (const [id, step] of [["earlier", -1], ["later", 1]]) $(id).onclick = () => { month.setMonth(month.getMonth() + step); draw(); };
$("download").onclick = action(async () => element("a", "", {href: URL.createObjectURL(await (await call("freezes.csv")).blob()), download: "freezes.csv"}).click());
$("erase").onclick = action(async () => confirm("Delete every walk? This cannot be undone.") && call("walks", {method: "DELETE"}));
$("own").onclick = async () => $("own-link").textContent = `${location.origin}/#${await token}`;
$("share").onclick = action(async () => {
  const made = await (await call("caregivers", {method: "POST"})).json();
  $("shared").textContent = `Send this link, which is shown only once: ${location.origin}/diary#${made.token}`;
});
$("unshare").onclick = action(async () => {
  const {revoked} = await (await call("caregivers", {method: "DELETE"})).json();
  $("shared").textContent = `Ended ${count(revoked, "link")}.`;
});
(async function poll() {
  await refresh();
  setTimeout(poll, POLL_MS);
})();
