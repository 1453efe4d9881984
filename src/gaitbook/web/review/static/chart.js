// Drawing the signal with its marks, and the strip of the whole recording.
import {call} from "./server.js";

const AXES = [["x", "#0072b2"], ["y", "#007a59"], ["z", "#7b4f9d"]];
const FILLS = {freeze: "#d55e0059", proposed: "#f0c80045", unscorable: "#6b728066", rejected: "#6b728014"};
const EDGES = {freeze: "#d55e00", proposed: "#a88b00", unscorable: "#4b5563", rejected: "#c3c8cf"};
const NAMES = {freeze: "freeze", proposed: "proposed", unscorable: "not scorable", rejected: "rejected"};
const TICKS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 86400];
const TICK_PIXELS = 70;
const AXIS_PIXELS = 18;
const LABEL_PIXELS = 16;
const NARROWEST_S = 1;
const SMOOTH_BELOW_S = 40;
const BETWEEN_SAMPLES = 4;
const SINC_REACH = 4;

export function clock(seconds, digits = 2) {
  seconds = Number(seconds.toFixed(digits));
  const minutes = Math.floor(seconds / 60);
  const rest = (seconds % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0");
  if (minutes < 60) return `${minutes}:${rest}`;
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}:${rest}`;
}

function pen(canvas) {
  const {clientWidth: width, clientHeight: height} = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "12px system-ui, sans-serif";
  return {context, width, height};
}

const sinc = x => (x ? Math.sin(Math.PI * x) / (Math.PI * x) : 1);

// The curve between samples. Straight lines at 20 Hz would make an even trembling seem to come and go.
function between(values, at, part) {
  let sum = 0;
  let weights = 0;
  for (let away = 1 - SINC_REACH; away <= SINC_REACH; away++) {
    const weight = sinc(part - away) * sinc((part - away) / SINC_REACH);
    sum += weight * (values[at + away] ?? values[at]);
    weights += weight;
  }
  return sum / weights;
}

export class Chart {
  start = 0;
  width = 30;
  gain = 1;
  #data = null;
  #asked = null;

  constructor(canvas, strip, redraw) {
    Object.assign(this, {canvas, strip, redraw});
  }

  open(number, end, scale) {
    Object.assign(this, {number, end, scale});
    this.#data = this.#asked = null;
  }

  show(start, width) {
    this.width = Math.min(Math.max(width, NARROWEST_S), this.end);
    this.start = Math.min(Math.max(start, 0), this.end - this.width);
  }

  zoom(factor, around) {
    const part = (around - this.start) / this.width;
    const width = Math.min(Math.max(this.width * factor, NARROWEST_S), this.end);
    this.show(around - part * width, width);
  }

  // Turns the page when the cursor leaves it. A signal that stands still is easier to read than one that scrolls.
  follow(time) {
    if (time > this.start + this.width) this.show(time - 0.1 * this.width, this.width);
    if (time < this.start) this.show(time - 0.5 * this.width, this.width);
  }

  timeAt = event => this.start + this.width * event.offsetX / this.canvas.clientWidth;

  async #fetchIfNeeded() {
    const old = this.#asked;
    const suits = old && old.start <= this.start && this.start + this.width <= old.end && old.width < 2 * this.width;
    if (suits) return;
    const asked = this.#asked = {start: this.start - this.width, end: this.start + 2 * this.width, width: this.width};
    const data = await call(`recordings/${this.number}/signal?start_s=${asked.start}&end_s=${asked.end}`).catch(() => null);
    if (!data || asked !== this.#asked) return;
    data.centres = data.low.map((low, axis) => {
      const middles = low.map((value, at) => (value + (data.high?.[axis][at] ?? value)) / 2);
      return middles.sort((a, b) => a - b)[middles.length >> 1];
    });
    this.#data = data;
    this.redraw();
  }

  #drawAxis(context, axis, x, top, lane) {
    const {time_s: times, step_s: step, low, high, centres} = this.#data;
    const y = mg => top + lane / 2 - (mg - centres[axis]) * this.gain / this.scale * 0.42 * lane;
    const parts = !high && this.width < SMOOTH_BELOW_S ? BETWEEN_SAMPLES : 1;
    context.beginPath();
    for (let at = 0; at < times.length; at++) {
      if (times[at] < this.start - step || times[at] > this.start + this.width + step) continue;
      if (times[at] - times[at - 1] > 1.5 * step) context.moveTo(x(times[at]), y(low[axis][at]));
      context.lineTo(x(times[at]), y(low[axis][at]));
      if (high) context.lineTo(x(times[at]), y(high[axis][at]));
      for (let part = 1; part < parts; part++) {
        context.lineTo(x(times[at] + step * part / parts), y(between(low[axis], at, part / parts)));
      }
    }
    const [name, colour] = AXES[axis];
    context.strokeStyle = context.fillStyle = colour;
    context.stroke();
    context.fillText(name, 3, top + 12);
  }

  #drawTicks(context, x, width, bottom) {
    const apart = TICKS_S.find(tick => tick / this.width * width > TICK_PIXELS) ?? TICKS_S.at(-1);
    for (let count = Math.ceil(this.start / apart); count * apart < this.start + this.width; count++) {
      context.fillStyle = "#0002";
      context.fillRect(x(count * apart), 0, 1, bottom + 4);
      context.fillStyle = "#555";
      context.fillText(clock(count * apart, apart < 1 ? 1 : 0), x(count * apart) + 3, bottom + 13);
    }
  }

  // `scene` has the marks, the selected one, the clip, an open mark's start, the time worn and the cursor.
  draw({marks, selected, clip, opened, worn, time}) {
    this.#fetchIfNeeded();
    const {context, width, height} = pen(this.canvas);
    const x = seconds => (seconds - this.start) / this.width * width;
    const bottom = height - AXIS_PIXELS;
    const shade = (start, end, fill) => {
      context.fillStyle = fill;
      context.fillRect(x(start), 0, Math.max(1, x(end) - x(start)), bottom);
    };
    const label = (text, start, end) => {
      context.fillStyle = "#111";
      const left = Math.max(0, x(start)) + 4;
      if (context.measureText(text).width < x(end) - left) context.fillText(text, left, 12);
    };
    if (clip) {
      shade(0, clip.start_s, "#dde1e6");
      shade(clip.end_s, this.end, "#dde1e6");
    }
    this.#drawTicks(context, x, width, bottom);
    [0, ...worn.map(span => span[1])].forEach((start, at) => {
      const end = worn[at]?.[0] ?? this.end;
      if (end <= start) return;
      shade(start, end, "#eceef1");
      label("not recorded, or not worn", start, end);
    });
    for (const mark of marks) {
      if (mark.end_s < this.start || mark.start_s > this.start + this.width) continue;
      shade(mark.start_s, mark.end_s, FILLS[mark.kind]);
      context.strokeStyle = mark === selected ? "#111" : EDGES[mark.kind];
      context.lineWidth = mark === selected ? 2 : 1;
      context.strokeRect(x(mark.start_s), 1, x(mark.end_s) - x(mark.start_s), bottom - 1);
      label(mark.freeze_kind ? `freeze (${mark.freeze_kind})` : NAMES[mark.kind], mark.start_s, mark.end_s);
    }
    if (opened !== null) shade(Math.min(opened, time), Math.max(opened, time), "#d55e0033");
    context.lineWidth = 1.2;
    const lane = (bottom - LABEL_PIXELS) / AXES.length;
    if (this.#data) AXES.forEach((_, axis) => this.#drawAxis(context, axis, x, LABEL_PIXELS + axis * lane, lane));
    if (clip) {
      context.fillStyle = "#0072b2";
      context.fillRect(x(clip.start_s), bottom - 3, x(clip.end_s) - x(clip.start_s), 4);
    }
    const size = `each row is ±${(this.scale / this.gain / 840).toPrecision(2)} g`;
    const sizeStart = width - context.measureText(size).width - 4;
    context.fillStyle = "#fffd";
    context.fillRect(sizeStart - 4, bottom - 19, width, 16);
    context.fillStyle = "#555";
    context.fillText(size, sizeStart, bottom - 6);
    context.fillStyle = "#111";
    if (time !== null) context.fillRect(x(time) - 1, 0, 2, bottom);
  }

  drawStrip({marks, clips, done, time, length, withView}) {
    const {context, width, height} = pen(this.strip);
    const x = seconds => seconds / length * width;
    const box = (span, fill, top, size) => {
      context.fillStyle = fill;
      context.fillRect(x(span.start_s), top, Math.max(2, x(span.end_s - span.start_s)), size);
    };
    box({start_s: 0, end_s: length}, "#eef1f4", 0, height);
    const scored = new Set(done);
    for (const clip of clips) box(clip, scored.has(clip.clip) ? "#0072b2" : "#a9cfe6", height - 9, 9);
    for (const mark of marks) box(mark, EDGES[mark.kind], 3, clips.length ? height - 14 : height - 6);
    context.strokeStyle = "#111";
    if (withView) context.strokeRect(x(this.start), 0.5, Math.max(2, x(this.width)), height - 1);
    box({start_s: time, end_s: time}, "#111", 0, height);
  }
}
