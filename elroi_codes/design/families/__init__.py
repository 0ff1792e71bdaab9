"""Families of codes: the ways to find IDs, behind one interface.

Each takes a code that is being built, a `Growth`, and adds IDs to it until it has enough or the time is up.

- `_random`: random words, then tabu search (`_search_kernels`, `_obstacles`, `_room`), for any shape; and for the
  lowest weights, a packing of differences (`_differences`) and a search under a group of multipliers (`_multipliers`).
- `_constructions`: the algebraic optical orthogonal codes, each for its own shapes.
- `_projective`: quadratic forms on the projective line, where n - 1 is prime.
- `_cyclic`: words of BCH, Gold and other cyclic codes (`_generators`).
- `_exact`: the largest code there is, for small n.

`_choice` says which to try for a request, and `_attempts` runs them and keeps the best code.

To add a family:

1. Write a module here, with a class that has the three members of `Family` in `_growth`. This is a whole one:

   >>> from elroi_codes.ids import _packing
   >>> class FanoFamily:
   ...     name = "fano"
   ...
   ...     def objection(self, shape):
   ...         return None if (shape.n, shape.w) == (7, 3) else "it needs n to be 7 and w to be 3"
   ...
   ...     def grow(self, growth):
   ...         candidates = _packing.from_integers([0b0001011, 0b0001101], 7)
   ...         growth.offer(growth.valid_alone(candidates))
   >>> from unittest.mock import patch
   >>> from elroi_codes import CodeShape
   >>> from elroi_codes.design import generate
   >>> from elroi_codes.design.families._choice import FAMILIES
   >>> with patch.dict(FAMILIES, fano=FanoFamily()):  # Step 2, for this example only.
   ...     list(generate(CodeShape(7, 3, 4), 1, family="fano").codebook)
   [BeaconId(0x0b, n=7)]

2. Put an instance in `FAMILIES` in `_choice`. `generate(family="fano")` then runs it, and `family="auto"` falls
   back on it. For it to be tried first, give it a rule in `_likeliest` there.
3. Give it a shape in `SHAPES` in tests/design/families/test_contract.py. That test holds every family to the same
   contract: 40 valid IDs, which depend on the seed and on nothing else, with those that were already there left
   unchanged. So a real family draws its order from `growth.rng`, and needs a larger shape than this example's.
4. Name it in the docstring of `generate`, in the command line's help for the family, and in docs/generating.md.
   To have `compare` show it, add its rows in `rates/_compare.py`.
"""
