"""Delay curves, which every stage of the decoder shares.

Takes photon times and a curve, and gives `Phases`: each photon's place against the pulses, and the background.

A new kind of motion is a function in `_motion.py` that returns a `Motion`. List it in `SoftMethod.motions` in
`decode/_soft.py`, with its share of the search's time. The search then tries its bends, and the fit takes it as a
prior. A motion whose bends another already holds is not searched again.

Passes are one kind, `passing`, with a motion for each height on the ladder in `elroi_codes/_heights.py`. A `flyby` is
not listed: `track/_follow.py` makes it from a first fit, and then fits again. Nor is `alongside`, which
`decode/_trains.py` makes from the curve of one beacon in a crowded field.

Curves have a knot every 8 s (`_curve.py`), so they cannot follow anything much faster, such as a quick tumble. A long
capture is searched again with wider knots, for the higher orbits.
"""
