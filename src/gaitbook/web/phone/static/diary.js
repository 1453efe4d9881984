import {$, call, notice, span, status} from "./api.js";
import * as cue from "./cue.js";
import {addressOf, caredFor, link, token} from "./link.js";
import * as outbox from "./outbox.js";
import {keepSending, showWaiting} from "./sending.js";

const POLL_MS = 2000, OUT_OF_TOUCH_S = 10, NOTICE_FOR_S = 3600, ENDED_NOTICE_FOR_S = 600;
const at = seconds => new Date(1000 * seconds);
const timeOf = seconds => at(seconds).toLocaleTimeString([], {timeStyle: "medium"});
const count = (n, word) => `${n} ${word}${n === 1 ? "" : "s"}`;
const month = new Date(new Date().getFullYear(), new Date().getMonth());
let walks = [], wearer = null, maySound = false, drawn;

function element(tag, content, properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...[content].flat());
  return made;
}

// Runs what a button does, and shows what went wrong, if anything.
const action = work => () => work().then(refresh, error => alert(error.message));

// With no walk, every one. What this phone has not yet sent of it goes too, or it would come back.
async function erase(walk) {
  await call(walk ? `walks/${walk.id}` : "walks", {method: "DELETE"});
  await outbox.forget(wearer, walk?.name);
  showWaiting();
}

function showLink(id, text, url = "") {
  $(id).textContent = text + url;
  const copy = element("button", "Copy");
  copy.onclick = async () => {
    getSelection().selectAllChildren($(id));
    copy.textContent = await navigator.clipboard?.writeText(url).then(() => "Copied", () => "") || "Copy it by hand";
  };
  const share = navigator.share ? element("button", "Share", {onclick: () => navigator.share({url}).catch(() => {})}) : "";
  $(`${id}-buttons`).replaceChildren(...url ? [copy, share] : []);
}

function showLive({name, heard_s_ago: ago, stopped, long_freeze, frozen_for_s, last_long_freeze: last}) {
  const isOn = !stopped && ago < OUT_OF_TOUCH_S;
  $("heard").textContent = ago === null ? "No walk has been recorded." : isOn ? "Walk mode is on."
    : `Walk mode was ${stopped ? "stopped" : "last on"} ${span(ago)} ago.`;
  const long = long_freeze && ago < NOTICE_FOR_S, length = span(frozen_for_s);
  notice("long", !long ? "" : isOn ? `A freeze has been going on for ${length}.` : `A freeze had lasted ${length} when the phone was last heard from.`);
  const wasLong = !long && last && last.s_ago < ENDED_NOTICE_FOR_S;
  notice("was-long", wasLong ? `A freeze of ${span(last.duration_s)} was recorded ${span(last.s_ago)} ago.${stopped ? " Walk mode has been stopped." : ""}` : "");
  document.title = `${long ? "Long freeze" : "Diary"} of ${name} · gaitbook`;
  if (long && maySound) {
    cue.revive();
    cue.warn();
  }
}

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
  const isInMonth = ({start}) => at(start).getMonth() === month.getMonth() && at(start).getFullYear() === month.getFullYear();
  const shown = walks.filter(walk => isInMonth(walk) || walk.freezes.some(isInMonth));
  $("walks").replaceChildren(...shown.map(walk => {
    const when = at(walk.start).toLocaleString([], {day: "numeric", month: "short", hour: "numeric", minute: "2-digit"});
    const onclick = action(async () => confirm(`Delete the walk of ${when}?`) && erase(walk));
    return element("details", [
      element("summary", `${when}: ${count(walk.freezes.length, "freeze")} in ${span(walk.duration_s)}`),
      element("ul", walk.freezes.map(freeze => element("li", `${timeOf(freeze.start)}, for ${freeze.duration_s} s`))),
      wearer ? element("button", "Delete this walk", {onclick}) : "",
    ], {id: `walk-${walk.id}`, open: open.has(`walk-${walk.id}`)});
  }), shown.length ? "" : "None.");
}

async function refresh() {
  try {
    const found = await status(), isWearer = found.role === "wearer";
    if (isWearer && !wearer) keepSending(wearer = found.name);
    document.querySelectorAll(".wearer").forEach(part => part.hidden = !isWearer);
    $("title").textContent = isWearer ? "Your diary" : `Diary of ${found.name}`;
    showLive(found);
    const text = await (await call("walks")).text();
    // Redrawing what has not changed would take a button away from under a finger.
    if (drawn !== (drawn = text + new Date().toDateString())) {
      walks = JSON.parse(text).walks;
      draw();
    }
    $("diary").hidden = false;
    notice("problem", "");
  } catch (error) {
    if (error.status === 401) {
      $("diary").hidden = $("long").hidden = $("was-long").hidden = true;
      $("title").textContent = "Diary";
      document.title = "Diary · gaitbook";
    }
    $("heard").textContent = "It is not known whether walk mode is on.";
    const isRefusal = error.status && error.status < 500;
    notice("problem", isRefusal ? error.message : "Connection lost: this page is out of date, and can give no notice.");
  }
}

for (const [id, step] of [["earlier", -1], ["later", 1]]) $(id).onclick = () => { month.setMonth(month.getMonth() + step); draw(); };
$("download").onclick = action(async () => element("a", "", {href: URL.createObjectURL(await (await call("freezes.csv")).blob()), download: "freezes.csv"}).click());
$("erase").onclick = action(async () => confirm("Delete every walk? This cannot be undone.") && erase());
$("own").onclick = async () => showLink("own-link", "", `${location.origin}/#${await token}`);
$("sound").onclick = () => {
  maySound = $("sound").ariaPressed !== "true";
  $("sound").ariaPressed = maySound;
  $("sound").textContent = `Sound for a long freeze: ${maySound ? "on" : "off"}`;
  if (!maySound) return;
  cue.prepare();
  cue.warn();
};
$("share").onclick = action(async () => {
  const made = await (await call("caregivers", {method: "POST"})).json();
  showLink("shared", "Send this link, which is shown only once: ", `${location.origin}/diary#${made.token}`);
});
$("unshare").onclick = action(async () => {
  if (!confirm("End every caregiver's link? They will no longer see your diary.")) return;
  const {revoked} = await (await call("caregivers", {method: "DELETE"})).json();
  showLink("shared", revoked ? `Ended ${count(revoked, "link")}.` : "No caregiver has a link.");
});

async function poll() {
  await refresh();
  setTimeout(poll, POLL_MS);
}

await token;
if (link.mustChoose) {
  $("title").textContent = "Whose diary?";
  $("choose").replaceChildren(...caredFor().map(name => element("a", name, {href: addressOf(name)})));
  $("choose").hidden = false;
} else poll();
