"""With pip's package alone, two nodes of each kind confirm messages."""

import time

import nlc
import numpy as np

ANN, BOB = "M0ABC", "G4XYZ"
TEXTS = {ANN: "Can you bring the second boat?", BOB: " ".join(nlc.read_lines("text.txt")[10:25])}
STEP_SECONDS, RATE = 0.02, 48000


def exchange(ann, bob, step):
    ann.send(TEXTS[ANN], to=BOB)
    bob.send(TEXTS[BOB], to=ANN)
    events = []
    for count in range(round(300 / STEP_SECONDS)):
        step(count * STEP_SECONDS)
        events += ann.events() + bob.events()
        states = [event.state for event in events if event.kind == "status"]
        if states.count("delivered") == 2:
            break
    assert sorted(states) == ["delivered", "delivered", "sent", "sent"], states
    heard = [(event.sender, event.text) for event in events if event.kind == "received"]
    assert sorted(heard) == sorted(TEXTS.items())
    print(f"two {type(ann).__name__}s confirm each other")


def packet_nodes():
    ann, bob, start = nlc.PacketNode(ANN), nlc.PacketNode(BOB), time.time()

    def step(seconds):
        for sender, listener in (ann, bob), (bob, ann):
            for packet in sender.poll(start + seconds):
                listener.hear(packet, start + seconds)

    exchange(ann, bob, step)


def audio_nodes():
    ann, bob = nlc.AudioNode(ANN, RATE, seed=1), nlc.AudioNode(BOB, RATE, seed=2)
    noise = np.random.default_rng(1)
    sounds = np.zeros((2, round(STEP_SECONDS * RATE)), np.float32)

    def step(_):
        heard = (sounds[::-1] + noise.normal(0, 0.05, sounds.shape)).astype(np.float32)
        sounds[:] = ann.process(heard[0]), bob.process(heard[1])

    exchange(ann, bob, step)


packet_nodes()
audio_nodes()
