// A metronome that also vibrates. Beats are timed by the audio clock, since timers in a page drift.
const AHEAD_S = 0.15;
let audio, timer, nextBeat, period;

// Must be called from a tap, or phones keep the sound off.
export function prepare() {
  if (navigator.audioSession) navigator.audioSession.type = "playback";  // iOS: sound even when set to silent
  audio ??= new AudioContext();
  audio.resume();
}

function schedule() {
  if (nextBeat > audio.currentTime + AHEAD_S) return;
  const at = Math.max(nextBeat, audio.currentTime), tone = audio.createOscillator(), volume = audio.createGain();
  tone.frequency.value = 880;
  volume.gain.setValueAtTime(1, at);
  volume.gain.exponentialRampToValueAtTime(0.001, at + 0.12);
  tone.connect(volume).connect(audio.destination);
  tone.start(at);
  tone.stop(at + 0.12);
  navigator.vibrate?.([0, Math.round(1000 * (at - audio.currentTime)), 120]);
  nextBeat = at + period;
}

export function play(stepsAMinute) {
  period = 60 / stepsAMinute;
  if (timer) return;
  audio.resume();
  nextBeat = audio.currentTime;
  timer = setInterval(schedule, 25);
  schedule();
}

export function stop() {
  clearInterval(timer);
  timer = null;
}
