import {$, call, notice} from "./api.js";
import {MAX_BYTES} from "/upload-limit.js";

$("send").onclick = async () => {
  const [file] = $("file").files;
  if (!file) return notice("problem", "Choose a file first.");
  if (file.size > MAX_BYTES) {
    return notice("problem", `The limit is ${MAX_BYTES / 1e6} MB. Use gaitbook analyze for a larger file.`);
  }
  notice("problem", "");
  $("send").disabled = $("report").hidden = $("save").hidden = true;
  $("progress").textContent = `Analysing ${file.name}…`;
  try {
    const query = new URLSearchParams({name: file.name, site: $("site").value});
    const report = await (await call(`reports?${query}`, {method: "POST", body: file, signal: null})).text();
    $("report").srcdoc = report.replace("<head>", '<head><base href="about:srcdoc">');
    $("save").href = URL.createObjectURL(new Blob([report], {type: "text/html"}));
    $("report").hidden = $("save").hidden = false;
  } catch (error) {
    notice("problem", error.message);
  }
  $("progress").textContent = "";
  $("send").disabled = false;
};
