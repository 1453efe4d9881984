// The page's text: the list of keys, results and dialogs. Users' words only ever become text.

export const $ = id => document.getElementById(id);

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

export function setText(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

export function notice(id, text) {
  setText(id, text);
  $(id).hidden = !text;
}

export const plural = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;

const SHOWN = {" ": "Space", ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc", PageUp: "PgUp", PageDown: "PgDn"};
const keycap = key => element("kbd", SHOWN[key] ?? (key.length === 1 ? key.toUpperCase() : key));

// `groups` has, by heading, rows of a label and an object from each key to what it does. Each key can be clicked too.
export function showKeys(groups, press) {
  $("keys").replaceChildren(...Object.entries(groups).flatMap(([heading, rows]) => [
    element("h3", heading),
    ...rows.map(([label, actions]) => {
      const every = Object.keys(actions);
      const isRun = every.length > 3;
      const keys = isRun ? [every[0], every.at(-1)] : every;
      const caps = keys.map(keycap);
      const button = element("button", element("span", ...(isRun ? [caps[0], "to ", caps[1]] : caps)), element("span", label));
      button.tabIndex = -1;
      button.onmousedown = event => event.preventDefault();
      button.onclick = event => press(keys[Math.max(0, caps.indexOf(event.target))], event.timeStamp);
      return button;
    }),
  ]));
}

export function showRecordings(recordings, current) {
  $("recordings").replaceChildren(...recordings.map(({name, person, finished}, number) => {
    const text = `${finished ? "✓ " : ""}${person ? `${person}: ` : ""}${name}`;
    return new Option(text, number, false, number === current);
  }));
}

function peopleTable(people) {
  const rows = people.filter(row => row.percent_time_frozen !== null).map(row => {
    const interval = row.method === "sample" ? `${row.ci_low.toFixed(1)} to ${row.ci_high.toFixed(1)}` : "";
    return element("tr", ...[row.person, `${row.percent_time_frozen.toFixed(1)}%`, interval].map(text => element("td", text)));
  });
  if (!rows.length) return [];
  const headings = ["Person", "Frozen", people[0].method === "sample" ? "95% interval" : ""];
  // The study's mean comes last from the server, and matters most.
  if (people.at(-1).percent_time_frozen !== null) rows.unshift(rows.pop());
  const table = element("table", element("tr", ...headings.map(text => element("th", text))), ...rows);
  const {percent_time_frozen: mean, note} = people.at(-1);
  return mean !== null && note ? [table, element("p", note)] : [table];
}

export function showResult(outcome, people) {
  const parts = [];
  if (outcome.figure) {
    parts.push(element("p", element("b", `This recording: ${outcome.figure}.`)));
    if (outcome.detector === undefined) parts.push(element("p", "The detector's figure, and other raters', show once every recording is finished."));
    else if (outcome.detector !== null) parts.push(element("p", `The detector alone says ${outcome.detector.toFixed(1)}%.`));
    for (const {raters, common_s, share_agreed, kappa} of outcome.agreement) {
      const agreed = `You and ${raters[1]} agree on ${Math.round(100 * share_agreed)}% of the ${Math.round(common_s)} s that you both scored`;
      parts.push(element("p", `${agreed}${kappa === null ? "" : ` (kappa ${kappa.toFixed(2)})`}.`));
    }
    if (outcome.is_done) parts.push(...peopleTable(people));
  }
  $("result").replaceChildren(...parts);
  $("result").hidden = !parts.length;
}

export function showDoubt(rounds) {
  if ((rounds?.doubt_left ?? null) === null) return notice("doubt", "");
  notice("doubt", `Doubt left: ${Math.round(100 * rounds.doubt_left)}% of the frozen time, as the model judged it when it last learnt. ` +
    "It may rise at first. If it is under about 20% after three rounds or more, you can stop.");
}

// `choices` has a label for each key. Resolves to the key, which is Escape if none was chosen, and any text typed.
export function ask(title, paragraphs, choices, withInput = false) {
  const dialog = $("dialog");
  setText("dialog-title", title);
  $("dialog-text").replaceChildren(...paragraphs.map(text => element("p", text)));
  Object.assign($("dialog-input"), {hidden: !withInput, value: ""});
  return new Promise(resolve => {
    const choose = key => {
      dialog.close();
      document.activeElement.blur();
      resolve({key, text: $("dialog-input").value.trim()});
    };
    $("dialog-buttons").replaceChildren(...Object.entries(choices).map(([key, label]) => {
      const button = element("button", keycap(key), label);
      return Object.assign(button, {type: "button", onclick: () => choose(key)});
    }));
    dialog.onkeydown = event => {
      event.stopPropagation();
      const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
      const isOnButton = key === "Enter" && event.target.tagName === "BUTTON";
      if (event.repeat && key === "Enter") event.preventDefault();
      else if (!isOnButton && (key in choices || key === "Escape")) {
        event.preventDefault();
        choose(key);
      }
    };
    dialog.showModal();
  });
}
