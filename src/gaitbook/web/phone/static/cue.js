// What the wearer hears and feels: a metronome, and a warning. Beats are timed by the audio clock, since timers drift.
const AHEAD_S = 0.15, BEAT_S = 0.12, BEAT_HZ = 880, STUCK_MS = 1500;
const WARNING_HZ = [660, 440, 290], WARNING_NOTE_S = 0.3, WARNING_BUZZ_MS = 900;
let audio, timer, nextBeat, period;
let buzzedAt = -Infinity, lastTime = 0, movedAt = 0;

function resume() {
  audio.resume().catch(() => {});  // refused for as long as a call lasts
}

// Whether a beat would be heard. After a call, iOS can say "running" of a context whose clock stands still.
export function isSounding() {
  if (!audio) return false;
  if (audio.currentTime !== lastTime) [lastTime, movedAt] = [audio.currentTime, performance.now()];
  return performance.now() - movedAt < STUCK_MS;
}

// Must be called from a tap, or phones keep the sound off.
export function prepare() {
  if (navigator.audioSession) navigator.audioSession.type = "playback";  // iOS: sound even when set to silent
  if (!isSounding()) {
    // A context that was interrupted may never resume, but a new one works.
    audio?.close().catch(() => {});
    audio = new AudioContext();
    nextBeat = lastTime = audio.currentTime;
    movedAt = performance.now();
  }
  resume();
}

// To be called again and again during a walk: iOS stops the sound for a call or for Siri.
export function revive() {
  if (audio.state !== "running") resume();
}

function sound(hz, at, seconds) {
  const tone = audio.createOscillator(), volume = audio.createGain();
  tone.frequency.value = hz;
  volume.gain.setValueAtTime(1, at);
  volume.gain.exponentialRampToValueAtTime(0.001, at + seconds);
  tone.connect(volume).connect(audio.destination);
  tone.start(at);
  tone.stop(at + seconds);
}

function schedule() {
  if (!isSounding()) {
    // The vibration goes on, by the page's clock.
    if (performance.now() - buzzedAt < 1000 * period) return;
    buzzedAt = performance.now();
    navigator.vibrate?.(1000 * BEAT_S);
    return;
  }
  if (nextBeat > audio.currentTime + AHEAD_S) return;
  const at = Math.max(nextBeat, audio.currentTime);
  sound(BEAT_HZ, at, BEAT_S);
  navigator.vibrate?.([0, Math.round(1000 * (at - audio.currentTime)), 1000 * BEAT_S]);
  nextBeat = at + period;
}

export function play(stepsAMinute) {
  period = 60 / stepsAMinute;
  if (timer) return;
  revive();
  nextBeat = audio.currentTime;
  timer = setInterval(schedule, 25);
  schedule();
}

export function stop() {
  clearInterval(timer);
  timer = null;
}

// Three falling notes and one long buzz, unlike any beat: a phone in a pocket cannot show that it is not watching.
export function warn() {
  navigator.vibrate?.(WARNING_BUZZ_MS);
  // Notes given to a stopped context would all sound later, when they are no longer true.
  if (!isSounding()) return;
  WARNING_HZ.forEach((hz, i) => sound(hz, audio.currentTime + i * WARNING_NOTE_S, 2 * WARNING_NOTE_S));
}
