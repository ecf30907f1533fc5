"""A peer for reading.go: CPU seconds in which MNE makes a file's trials, once per line of input.

"resample" does what ospdim does. "decimate" is MNE's cheapest way: filter at the
stored rate and keep every fourth sample, which gives 250 Hz instead of 256.
"""
import sys
import time

import mne
import scipy.signal


def trials(way: str, path: str, channels: list[str]) -> int:
    raw = mne.io.read_raw_edf(path, include=channels, preload=True)
    if way == "resample":
        raw.resample(256)
    # One causal pass: MNE's own IIR filter would run twice, forwards and backwards.
    sections = scipy.signal.butter(4, [4, 36], "bandpass", fs=raw.info["sfreq"], output="sos")
    raw.apply_function(lambda x: scipy.signal.sosfilt(sections, x))
    events, _ = mne.events_from_annotations(raw)
    epochs = mne.Epochs(raw, events, tmin=0.5, tmax=3.5, baseline=None, reject={"eeg": 500e-6},
                        decim=4 if way == "decimate" else 1, preload=True)
    return len(epochs)


def main(way: str, path: str, channels: str) -> None:
    mne.set_log_level("error")
    for _ in sys.stdin:
        start = time.process_time()
        assert trials(way, path, channels.split(",")) > 0
        print(time.process_time() - start)


main(*sys.argv[1:])
