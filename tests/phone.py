"""Chromium as a phone, for the pages of `gaitbook serve`."""

import os
import shutil

import numpy as np
import pytest
from live_server import RATE_HZ, TIME_S, G
from playwright.sync_api import expect

from gaitbook.recording import STANDARD_GRAVITY

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
needs_chromium = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on the PATH")
expect.set_options(timeout=60_000)

# Notes each tone and vibration, and asks for the sensor as iOS does.
PHONE = """
window.seen = {tones: [], buzzes: 0, asked: 0};
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (at) { seen.tones.push(at); start.call(this, at); };
navigator.vibrate = () => ++seen.buzzes;
DeviceMotionEvent.requestPermission = async () => (++seen.asked, window.answer ?? "granted");
"""
REPLAY = """rows => rows.forEach(([ms, x, y, z]) => {
  const event = new DeviceMotionEvent("devicemotion", {accelerationIncludingGravity: {x, y, z}});
  dispatchEvent(Object.defineProperty(event, "timeStamp", {value: ms}));
})"""


def replay(page, from_s, to_s, g=G):
    rows = np.column_stack([1000 * (TIME_S[: len(g)] - TIME_S[0]), g * STANDARD_GRAVITY])
    page.evaluate(REPLAY, rows[round(from_s * RATE_HZ) : round(to_s * RATE_HZ)].tolist())
