import {$, call, notice, status} from "./api.js";
import {keepSending} from "./sending.js";
import {MAX_BYTES} from "/upload-limit.js";

const FIELDS = {"--rate": "“Samples a second” above", "--units": "“Units” above", "--site": "“Where the sensor was worn” above"};
const RETRY_MS = 2000;

// The server's advice names the flags of `gaitbook analyze`, and this page has fields for some of them.
function inOurWords(message) {
  const words = message.replace(/--[a-z-]+/g, flag => FIELDS[flag] ?? flag);
  return /--[a-z]/.test(words) ? `${words}\n\nOptions that begin with -- are those of gaitbook analyze, on a computer.` : words;
}

// Chromium leaves a frame blank that gets a second page while it is hidden, so each report has a new one.
function showReport(report) {
  const frame = $("report").cloneNode();
  frame.hidden = $("save").hidden = false;
  frame.srcdoc = report.replace("<head>", '<head><base href="about:srcdoc">');
  $("report").replaceWith(frame);
  URL.revokeObjectURL($("save").href);
  $("save").href = URL.createObjectURL(new Blob([report], {type: "text/html"}));
}

$("send").onclick = async () => {
  $("report").hidden = $("save").hidden = true;
  const [file] = $("file").files;
  if (!file) return notice("problem", "Choose a file first.");
  if (file.size > MAX_BYTES) {
    return notice("problem", `The limit is ${MAX_BYTES / 1e6} MB. Use gaitbook analyze for a larger file.`);
  }
  notice("problem", "");
  $("send").disabled = true;
  $("progress").textContent = `Analysing ${file.name}…`;
  try {
    const query = new URLSearchParams({name: file.name, site: $("site").value, rate_hz: $("rate").value, units: $("units").value});
    showReport(await (await call(`reports?${query}`, {method: "POST", body: file, signal: null})).text());
  } catch (error) {
    notice("problem", inOurWords(error.message));
  }
  $("progress").textContent = "";
  $("send").disabled = false;
};
// On a slow connection the button is there before this script, and a tap would be lost.
$("send").disabled = false;

(async function signIn() {
  try {
    const {name, role} = await status();
    if (role === "wearer") keepSending(name);
  } catch (error) {
    if (error.status === 401) notice("problem", error.message);
    else setTimeout(signIn, RETRY_MS);
  }
})();
