// The moment that is shown, in seconds of the recording, and the video in step with it.

const PACES = [1, 0.5, 0.25, 2];
const USUAL_FRAME_S = 1 / 30;
const SIGNAL_STEP_S = 0.1;
const FRAMES_TO_MEASURE = 12;
const MEASURING_MS = 700;
// A seek to a frame's very start may land on the one before it.
const INTO_FRAME_S = 0.002;

export class Player {
  time = 0;
  end = 0;
  playing = false;
  pace = 1;
  videoStart = 0;
  hasVideo = false;
  // While the two are being lined up, only "video" or only "signal" moves. With "video", `time` is the video's own.
  only = null;
  #frame = USUAL_FRAME_S;
  #stopAt = Infinity;
  #lastTick = 0;

  constructor(video, onMove) {
    this.video = video;
    this.onMove = onMove;
  }

  // Resolves to whether the browser can show it.
  async load(address) {
    this.pause();
    this.hasVideo = false;
    const video = this.video;
    if (!address) {
      video.removeAttribute("src");
      video.load();
      return false;
    }
    await new Promise(resolve => {
      video.onloadeddata = video.onerror = resolve;
      video.src = address;
    });
    // Where it knows the container and the sound but not the picture, there is no error.
    if (video.error || !video.videoWidth) return false;
    await this.#measureFrame();
    this.hasVideo = true;
    return true;
  }

  // A browser does not tell a video's frame rate, so a few frames are played.
  async #measureFrame() {
    const video = this.video;
    const moments = [];
    await new Promise(resolve => {
      const note = (_, frame) => {
        moments.push(frame.mediaTime);
        moments.length < FRAMES_TO_MEASURE ? video.requestVideoFrameCallback(note) : resolve();
      };
      video.requestVideoFrameCallback?.(note);
      video.play().catch(resolve);
      setTimeout(resolve, MEASURING_MS);
    });
    video.pause();
    const gaps = moments.slice(1).map((moment, at) => moment - moments[at]).filter(gap => gap > 0);
    const single = gaps.filter(gap => gap < 1.5 * Math.min(...gaps));
    this.#frame = single.length > 2 ? single.reduce((a, b) => a + b) / single.length : USUAL_FRAME_S;
  }

  get length() {
    return this.only === "video" ? this.video.duration : this.end;
  }

  get #videoTime() {
    return this.only === "video" ? this.time : this.time - this.videoStart;
  }

  get #drivesVideo() {
    return this.hasVideo && this.only !== "signal";
  }

  covers(time) {
    return this.hasVideo && time >= this.videoStart && time <= this.videoStart + this.video.duration;
  }

  get hasPicture() {
    return Boolean(this.only) || this.covers(this.time);
  }

  seek(time) {
    this.time = Math.min(Math.max(time, 0), this.length);
    this.#stopAt = Infinity;
    if (this.#drivesVideo) this.video.currentTime = Math.max(0, this.#videoTime + INTO_FRAME_S);
    this.onMove();
  }

  step(frames) {
    this.pause();
    this.seek(this.time + frames * (this.#drivesVideo ? this.#frame : SIGNAL_STEP_S));
  }

  play(stopAt = Infinity) {
    this.#stopAt = stopAt;
    if (this.playing) return;
    this.playing = true;
    this.#lastTick = performance.now();
    this.#tick();
  }

  pause() {
    if (!this.playing) return;
    this.playing = false;
    cancelAnimationFrame(this.request);
    this.video.pause();
    this.seek(this.time);
  }

  nextPace() {
    this.pace = PACES[(PACES.indexOf(this.pace) + 1) % PACES.length];
    this.onMove();
  }

  #tick = () => {
    const video = this.video;
    const now = performance.now();
    const inVideo = this.#drivesVideo && this.#videoTime >= 0 && this.#videoTime < video.duration - this.#frame;
    if (inVideo && !video.ended) {
      video.playbackRate = this.pace;
      if (video.paused) video.play().catch(() => {});
      // The video leads, so that a slow disk cannot leave it behind the signal.
      if (!video.seeking) this.time += video.currentTime - this.#videoTime;
    } else {
      video.pause();
      this.time += Math.min(now - this.#lastTick, 100) / 1000 * this.pace;
    }
    this.#lastTick = now;
    const stopAt = Math.min(this.#stopAt, this.length);
    if (this.time >= stopAt) {
      this.time = stopAt;
      this.pause();
      return;
    }
    this.onMove();
    this.request = requestAnimationFrame(this.#tick);
  };
}
