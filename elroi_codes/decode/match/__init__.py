"""Match: the verdict.

Takes a `Train` and a codebook. Gives a `Verdict`: an ID with a bound on the chance that it is false, or the reason that
there is none. There is one model, in three parts:

- The evidence is a count and an exposure for each bit (`_evidence.py`, `_exposure.py`), which are Poisson
  (`_likelihood.py`). Trains that may be one beacon's make a `Sighting`, and are matched together (`_joint.py`).
- A view maps slots to bits. The other views are slower and faster clocks (`_views.py`), several beacons on one phase
  (`_overlay.py`), and, for a beacon that gets no name, other frames and wirings (`_diagnosis.py`).
- The rule (`_verdict.py`) names an ID that beats an unknown word, the other IDs and its `_relatives.py`.
"""
