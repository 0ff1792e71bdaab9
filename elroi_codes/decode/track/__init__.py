"""Track: the delay curve.

Takes a `Candidate` and the kinds of motion to try (from `curves/_motion.py`), and gives a `Train`: the curve of the
whole capture, and the photons for each bit.

Nothing here looks at the codebook, which is why the false-match bound need not pay for the choices made.
"""
