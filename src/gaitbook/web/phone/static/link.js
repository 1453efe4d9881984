// Which link this page works with. A link is kept only once the server has taken it.
const TIMEOUT_MS = 8000, UNAUTHORIZED = 401, OF_A_CAREGIVER = "caregiver:";

// A link carries its token after the #, which browsers never send, so it reaches no server's log.
const fromLink = location.hash.slice(1);
// Each diary that a caregiver reads has an address of its own, to bookmark.
const wanted = fromLink ? null : new URLSearchParams(location.search).get("of");
export const addressOf = name => `/diary?${new URLSearchParams({of: name})}`;
addEventListener("hashchange", () => location.reload());

// A browser may be set to refuse storage. The page must still work while it is open.
function withStorage(work) {
  try {
    return work();
  } catch {
    return "";
  }
}

// This browser's links: a wearer's own, and a caregiver's by the name of each wearer.
let ownToken = "";
const caregiversTokens = new Map();
export const hasOwnLink = () => Boolean(ownToken);
export const caredFor = () => [...caregiversTokens.keys()].sort();
// `wasBroken` is for a link that did not work, and `mustChoose` for a caregiver of several who has named none.
export const link = {isCaregivers: wanted !== null, wasBroken: false, mustChoose: false};

const ask = (path, token, method = "GET") =>
  fetch(path, {method, headers: {Authorization: `Bearer ${token}`}, signal: AbortSignal.timeout(TIMEOUT_MS)}).catch(() => null);

// Safari clears storage after seven days without a visit, but not the cookies that the server set.
async function gatherLinks() {
  const answer = await ask("/remembered", "");
  const remembered = answer?.ok ? await answer.json() : {own: "", cared_for: {}};
  ownToken = withStorage(() => sessionStorage.token || localStorage.token) || remembered.own;
  for (const [key, stored] of withStorage(() => Object.entries(localStorage)) || []) {
    if (key.startsWith(OF_A_CAREGIVER)) caregiversTokens.set(key.slice(OF_A_CAREGIVER.length), stored);
  }
  for (const [name, token] of Object.entries(remembered.cared_for)) caregiversTokens.set(name, token);
}

function keptToken() {
  if (wanted !== null) return caregiversTokens.get(wanted) ?? "";
  if (ownToken) return ownToken;
  const [only, ...others] = caregiversTokens.values();
  const found = only ?? withStorage(() => localStorage.caregiverToken);
  link.isCaregivers = Boolean(found);
  link.mustChoose = others.length > 0;
  return link.mustChoose ? "" : found ?? "";
}

async function findToken() {
  await gatherLinks();
  if (!fromLink) return keptToken();
  // A server that cannot be reached has not refused it, so it stays in the address for a reload.
  if ((await ask("/api/v1/status", fromLink))?.status !== UNAUTHORIZED) return fromLink;
  history.replaceState(null, "", location.pathname);
  link.wasBroken = true;
  link.isCaregivers = location.pathname === "/diary";
  // Another person's diary must not open in its place.
  return link.isCaregivers ? "" : keptToken();
}

export const token = findToken();
let isKept = false;

// To be called with the server's answer to /status, which shows that the token works.
export async function keep({name, role}) {
  if (isKept) return;
  isKept = true;
  const found = await token;
  link.isCaregivers = role !== "wearer";
  // A tab keeps its own wearer. A caregiver's link never replaces a wearer's.
  if (link.isCaregivers) withStorage(() => localStorage[OF_A_CAREGIVER + name] = found);
  else if (found === fromLink) withStorage(() => sessionStorage.token = localStorage.token = found);
  history.replaceState(null, "", link.isCaregivers && location.pathname === "/diary" ? addressOf(name) : location.pathname);
  ask("/remembered", found, "PUT");
}

// To be called when the server refuses the token, so that the browser no longer lists whose diary it opened.
export async function forget() {
  const refused = await token;
  for (const [name, kept] of caregiversTokens) {
    if (kept === refused) withStorage(() => localStorage.removeItem(OF_A_CAREGIVER + name));
  }
}
