"""A left/right motor-imagery experiment in the terminal: cues out, feedback in.

Start this, and then:  ospdim live --feedback --outlet
It needs pylsl. Give the number of trials as an argument (20).
"""

import random
import sys
import time

from pylsl import StreamInfo, StreamInlet, StreamOutlet, cf_string, resolve_byprop

ARROWS = {"left_hand": "<<<", "right_hand": ">>>"}  # ospdim knows these markers as cues
REST_SECONDS = 3.0
TASK_SECONDS = 4.5
HALF_WIDTH = 20


def connect(name: str) -> StreamInlet:
    print(f"Waiting for the stream {name}", flush=True)
    while not (found := resolve_byprop("name", name, timeout=1.0)):
        pass
    inlet = StreamInlet(found[0])
    inlet.open_stream()
    return inlet


def draw(cue: str, lean: float) -> None:
    """Draw a bar from the middle: lean is -1 for surely left and 1 for surely right."""
    filled = "#" * round(abs(lean) * HALF_WIDTH)
    left, right = (filled, "") if lean < 0 else ("", filled)
    print(f"\r{cue:^5}[{left:>{HALF_WIDTH}}|{right:<{HALF_WIDTH}}]", end="", flush=True)


def main(trials: int) -> None:
    markers = StreamOutlet(StreamInfo("cues", "Markers", 1, 0, cf_string, "feedback_bar"))
    feedback, decisions = connect("ospdim-feedback"), connect("ospdim")
    classes = feedback.info().get_channel_labels()
    left, right = classes.index("left_hand"), classes.index("right_hand")
    while not markers.wait_for_consumers(1.0):
        pass

    cues = [list(ARROWS)[i % 2] for i in range(trials)]
    random.shuffle(cues)
    for cue in cues:
        draw("+", 0)
        time.sleep(REST_SECONDS)
        feedback.flush()
        decisions.flush()
        draw(ARROWS[cue], 0)
        markers.push_sample([cue])  # stamped now, on LSL's clock
        end = time.monotonic() + TASK_SECONDS
        while time.monotonic() < end:
            probabilities, _ = feedback.pull_sample(timeout=0.1)
            if probabilities:
                draw(ARROWS[cue], probabilities[right] - probabilities[left])
        decision, _ = decisions.pull_sample(timeout=0.5)  # a rejected trial has none
        print(f"  cued {cue}, decided {classes[int(decision[0])] if decision else 'nothing'}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
