"""A small temporal convolutional network. It is a rival in the ranking, and the example of a method over recordings.

To make it your own, copy `TemporalConvNet` and its helpers into a notebook.
"""

from typing import Any

import numpy as np
from pydantic import Field
from scipy.signal import resample_poly

from gaitbook.models import Strict
from gaitbook.recording import Recording

RATE_HZ = 32
SAMPLES_IN_A_HALF_SECOND = 16
CROP = 48 * SAMPLES_IN_A_HALF_SECOND
"""It trains on pieces of 24 s."""
BATCH = 16
DILATIONS = (1, 2, 4, 8)
UNLABELLED = -1


def _channels(acceleration_g: np.ndarray, rate_hz: float) -> np.ndarray:
    """Shape (3, samples) at 32 Hz, for whole half seconds. Gravity is taken out, and large values are compressed."""
    motion_g = acceleration_g - acceleration_g.mean(axis=0)
    half_seconds = int(len(motion_g) / rate_hz * 2 + 1e-9)
    # Rates are rounded to a hundredth, so a few samples are added lest the last half second be short.
    resampled = resample_poly(motion_g, 100 * RATE_HZ, round(100 * rate_hz))
    padded = np.pad(resampled, [(0, len(resampled) // 100 + 1), (0, 0)])
    return np.arcsinh(padded[: half_seconds * SAMPLES_IN_A_HALF_SECOND].T / 0.1).astype(np.float32)


def _labels(frozen: np.ndarray, rate_hz: float, half_seconds: int) -> np.ndarray:
    """Whether the middle of each half second is frozen."""
    middles = (np.arange(half_seconds) + 0.5) * rate_hz / 2
    return frozen[middles.astype(int)].astype(np.float32)


def _layers(width: int) -> Any:
    """Two strided layers give a row for each half second, and dilated ones then see about 8 s to either side."""
    from torch import nn

    front = nn.Sequential(
        nn.Conv1d(3, width, kernel_size=16, stride=4, padding=6),
        nn.ReLU(),
        nn.Conv1d(width, width, kernel_size=8, stride=4, padding=2),
        nn.ReLU(),
    )
    blocks = [nn.Conv1d(width, width, kernel_size=3, dilation=gap, padding=gap) for gap in DILATIONS]
    return nn.ModuleList([front, *blocks, nn.Conv1d(width, 1, kernel_size=1)])


def _log_odds(layers: Any, signal: Any) -> Any:
    """Shape (pieces, half seconds), of a signal (pieces, 3, samples)."""
    front, *blocks, head = layers
    hidden = front(signal)
    for block in blocks:
        hidden = hidden + block(hidden).relu()
    return head(hidden)[:, 0]


class TemporalConvNet:
    """A small temporal convolutional network for `benchmark`, over whole recordings. It needs torch.

    It has `width` channels in each layer, and trains on `steps` batches of 16 pieces of 24 s.
    """

    def __init__(self, width: int = 24, steps: int = 600, seed: int = 0):
        self.width = width
        self.steps = steps
        self.seed = seed

    def fit_recordings(self, recordings: list[Recording]) -> None:
        """Train a new network on labelled recordings. Each patient is drawn equally often, however long they walked."""
        import torch

        pieces: dict[Any, list[tuple[np.ndarray, np.ndarray]]] = {}
        for recording in recordings:
            for segment in recording.segments:
                signal = _channels(segment.acceleration_g, recording.sampling_rate_hz)
                if signal.size and segment.frozen is not None:
                    half_seconds = signal.shape[1] // SAMPLES_IN_A_HALF_SECOND
                    labels = _labels(segment.frozen, recording.sampling_rate_hz, half_seconds)
                    pieces.setdefault((recording.site, recording.person), []).append((signal, labels))

        torch.manual_seed(self.seed)
        rng = np.random.default_rng(self.seed)
        self.layers_ = _layers(self.width)
        optimiser = torch.optim.AdamW(self.layers_.parameters(), foreach=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, max_lr=0.005, total_steps=self.steps)
        for _ in range(self.steps):
            signals, targets = map(torch.from_numpy, _batch(list(pieces.values()), rng))
            is_labelled = targets != UNLABELLED
            log_odds = _log_odds(self.layers_, signals)
            loss = torch.nn.functional.binary_cross_entropy_with_logits(log_odds[is_labelled], targets[is_labelled])
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            schedule.step()

    def score_recording(self, recording: Recording) -> np.ndarray:
        """The log odds of a freeze in each whole half second, with the recording's segments end to end."""
        import torch

        scores = []
        for segment in recording.segments:
            signal = _channels(segment.acceleration_g, recording.sampling_rate_hz)
            if signal.size:
                with torch.no_grad():
                    scores.append(_log_odds(self.layers_, torch.from_numpy(signal)[None])[0].numpy())
        return np.concatenate(scores)


def _batch(people: list[list[tuple[np.ndarray, np.ndarray]]], rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """Random pieces (16, 3, samples) and their labels (16, half seconds). A short one is filled up as unlabelled."""
    half_seconds = CROP // SAMPLES_IN_A_HALF_SECOND
    signals = np.zeros((BATCH, 3, CROP), np.float32)
    targets = np.full((BATCH, half_seconds), UNLABELLED, np.float32)
    for row in range(BATCH):
        segments = people[rng.integers(len(people))]
        lengths = np.cumsum([len(labels) for _, labels in segments])
        signal, labels = segments[np.searchsorted(lengths, rng.integers(lengths[-1]), side="right")]
        first = rng.integers(max(1, len(labels) - half_seconds + 1))
        piece = signal[:, first * SAMPLES_IN_A_HALF_SECOND :][:, :CROP]
        # Not every publisher says which way the horizontal axes point.
        signs = np.array([[rng.choice([-1, 1])], [1], [rng.choice([-1, 1])]])
        signals[row, :, : piece.shape[1]] = signs * piece
        targets[row, : len(labels[first:])] = labels[first : first + half_seconds]
    return signals, targets


class Settings(Strict):
    """The arguments of `TemporalConvNet`."""

    width: int = Field(24, ge=1)
    steps: int = Field(600, ge=10)


def build(settings: Settings, seed: int) -> TemporalConvNet:
    """A `TemporalConvNet`, which is no classifier of windows, and so can only be a baseline of the ranking."""
    return TemporalConvNet(settings.width, settings.steps, seed)
