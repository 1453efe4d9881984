import {addressOf, forget, hasOwnLink, keep, link, token} from "./link.js";

const TIMEOUT_MS = 8000, UNAUTHORIZED = 401;
const BROKEN = "The link that you opened does not work. It may have been cut short, or ended.";
const NO_CAREGIVERS_LINK = "This browser has no working link to this diary. Ask the wearer for a new link.";
const ONLY_CAREGIVERS = "This browser has only a caregiver's links. They open the diary.";
const NO_LINK = `This browser has no working link to a diary. The diary itself is safe.

Open your link again, if you have a bookmark or a message with it.

Or ask whoever runs gaitbook to type "gaitbook link NAME", with your name there (the first wearer's is "me"), and scan the code. A caregiver asks the wearer.`;

export const $ = id => document.getElementById(id);
export const span = s => s < 120 ? `${Math.round(s)} s` : s < 7200 ? `${Math.round(s / 60)} min` : `${Math.round(s / 3600)} h`;

export function notice(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
  $(id).hidden = !text;
}

function whyRefused() {
  if (link.mustChoose) return ONLY_CAREGIVERS;
  const advice = link.isCaregivers ? NO_CAREGIVERS_LINK : NO_LINK;
  return link.wasBroken ? `${BROKEN}\n\n${advice}` : advice;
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
  let {error} = await response.json().catch(() => ({error: `The server answered ${response.status}.`}));
  if (response.status === UNAUTHORIZED) {
    error = whyRefused();
    notice("whose", "");
    forget();
  }
  throw Object.assign(new Error(error), {status: response.status});
}

// The wearer's status. Every page says whose it is, and gives a wearer who has tried a caregiver's link a way back.
export async function status() {
  const found = await (await call("status")).json();
  await keep(found);
  notice("whose", found.role === "wearer" ? `Wearer: ${found.name}` : `You are a caregiver of ${found.name}.`);
  notice("broken", link.wasBroken ? `${BROKEN} Your earlier link is still in use.` : "");
  $("back").hidden = found.role === "wearer" || !hasOwnLink();
  if (found.role !== "wearer") document.querySelector("a[href='/diary']")?.setAttribute("href", addressOf(found.name));
  return found;
}
