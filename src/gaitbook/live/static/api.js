// A link carries its token after the #, which browsers never send, so it reaches no server's log.
const fromLink = location.hash.slice(1);
if (fromLink) {
  // A tab keeps its own token. Only a wearer's is remembered as the default, so a caregiver's link never replaces it.
  sessionStorage.token = fromLink;
  localStorage[location.pathname === "/diary" ? "caregiverToken" : "token"] = fromLink;
  history.replaceState(null, "", location.pathname);
}
addEventListener("hashchange", () => location.reload());
const token = sessionStorage.token || localStorage.token || localStorage.caregiverToken || "";

export const $ = id => document.getElementById(id);

export function notice(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
  $(id).hidden = !text;
}

// Throws an error with `status`, which is 0 when the server could not be reached.
export async function call(path, options = {}) {
  let response;
  try {
    response = await fetch(`/api/v1/${path}`, {signal: AbortSignal.timeout(8000), ...options, headers: {Authorization: `Bearer ${token}`}});
  } catch {
    throw Object.assign(new Error("The server cannot be reached."), {status: 0});
  }
  if (response.ok) return response;
  const {error} = await response.json().catch(() => ({error: `The server answered ${response.status}.`}));
  throw Object.assign(new Error(error), {status: response.status});
}
