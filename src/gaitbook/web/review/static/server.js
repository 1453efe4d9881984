// Calls to the server, and saving.

// The link carries its token after the #, which browsers never send.
if (location.hash) {
  sessionStorage.token = location.hash.slice(1);
  history.replaceState(null, "", location.pathname);
}
addEventListener("hashchange", () => location.reload());
const token = sessionStorage.token || "";
const RETRY_MS = 1500;
const UNAVAILABLE = 503;

export const videoAddress = number => `/api/recordings/${number}/video?token=${encodeURIComponent(token)}`;

// Throws an error with `status`, which is 0 when the server could not be reached.
export async function call(path, method = "GET", body = undefined) {
  let response;
  try {
    response = await fetch(`/api/${path}`, {method, body: JSON.stringify(body), headers: {Authorization: `Bearer ${token}`}});
  } catch {
    const message = "The server cannot be reached. Run the same `gaitbook review` again, and go on in the tab that it opens.";
    throw Object.assign(new Error(message), {status: 0});
  }
  if (response.ok) return response.json();
  const {error} = await response.json().catch(() => ({error: `The server answered ${response.status}.`}));
  throw Object.assign(new Error(error), {status: response.status});
}

// Sends one change at a time, each on the revision that the last one gave.
export class Saver {
  revisions = new Map();
  error = null;
  #waiting = null;
  #running = null;

  constructor(onStatus, onSaved) {
    this.onStatus = onStatus;
    this.onSaved = onSaved;
    addEventListener("beforeunload", event => this.#running && !this.error && event.preventDefault());
  }

  save(number, change) {
    this.#waiting = {number, change};
    this.#running ??= this.#run();
  }

  // Resolves when all is on disk, or can never be.
  idle = () => this.#running;

  async #run() {
    this.onStatus("Saving…");
    while (this.#waiting) {
      const sent = this.#waiting;
      try {
        const revision = this.revisions.get(sent.number);
        const outcome = await call(`recordings/${sent.number}`, "PUT", {...sent.change, revision});
        this.revisions.set(sent.number, outcome.revision);
        this.error = null;
        if (this.#waiting === sent) this.#waiting = null;
        this.onSaved(sent.number, outcome);
      } catch (error) {
        this.error = error;
        this.onStatus("Not saved");
        if (![0, UNAVAILABLE].includes(error.status)) return;
        await new Promise(resolve => setTimeout(resolve, RETRY_MS));
      }
    }
    this.#running = null;
    this.onStatus("Saved");
  }
}
