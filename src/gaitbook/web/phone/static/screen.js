// Keeping the screen on, since a phone gives a page no motion data once it is off.
let lock = null, wanted = false, asking = false;

export const maySleep = () => wanted && !lock && !asking;

// Safari grants a first lock only just after a tap, so the request is made before anything is awaited.
export async function keepOn() {
  wanted = true;
  if (lock || asking || document.hidden || !navigator.wakeLock) return;
  asking = true;
  lock = await navigator.wakeLock.request("screen").catch(() => null);
  asking = false;
  // The walk's next tick asks again. Asking from here could go round for ever, on a phone that saves its battery.
  lock?.addEventListener("release", () => lock = null);
  if (!wanted) letSleep();
}

export function letSleep() {
  wanted = false;
  lock?.release();
  lock = null;
}
