const TIMEOUT_MS = 8000, UNAUTHORIZED = 401;
const NO_LINK = `This browser has no working link to a diary. The diary itself is safe.

Open your link again, if you have a bookmark or a message with it.

Or ask whoever runs gaitbook to type "gaitbook link NAME", with your name there (the first wearer's is "me"), and scan the code.`;

// A link carries its token after the #, which browsers never send, so it reaches no server's log.
const fromLink = location.hash.slice(1);
if (fromLink) history.replaceState(null, "", location.pathname);
addEventListener("hashchange", () => location.reload());

// A browser may be set to refuse storage. The page must still work while it is open.
function withStorage(work) {
  try {
    return work();
  } catch {
    return "";
  }
}

async function findToken() {
  if (fromLink) {
    // A tab keeps its own token. Only a wearer's is remembered as the default, so a caregiver's link never replaces it.
    withStorage(() => sessionStorage.token = localStorage[location.pathname === "/diary" ? "caregiverToken" : "token"] = fromLink);
    return fromLink;
  }
  const stored = withStorage(() => sessionStorage.token || localStorage.token || localStorage.caregiverToken);
  if (stored) return stored;
  // Safari clears that storage after seven days without a visit, but not a cookie that the server set.
  const answer = await fetch("/remembered", {signal: AbortSignal.timeout(TIMEOUT_MS)}).catch(() => null);
  return answer?.ok ? (await answer.json()).token : "";
}

export const token = findToken();
token.then(found => found && fetch("/remembered", {method: "PUT", headers: {Authorization: `Bearer ${found}`}})).catch(() => {});

export const $ = id => document.getElementById(id);

export function notice(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
  $(id).hidden = !text;
}

// Throws an error with `status`, which is 0 when the server could not be reached.
export async function call(path, options = {}) {
  const headers = {Authorization: `Bearer ${await token}`};
  let response;
  try {
    response = await fetch(`/api/v1/${path}`, {signal: AbortSignal.timeout(TIMEOUT_MS), ...options, headers});
  } catch {
    throw Object.assign(new Error("The server cannot be reached."), {status: 0});
  }
  if (response.ok) return response;
  const {error} = await response.json().catch(() => ({error: `The server answered ${response.status}.`}));
  throw Object.assign(new Error(response.status === UNAUTHORIZED ? NO_LINK : error), {status: response.status});
}
