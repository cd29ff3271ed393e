"""Values without diagrams, in time polynomial in the legs.

Leg n is left open, so that a sum is the amputated current of the word 1 ... n-1. A current ends in
a vertex, and what hangs on a vertex is currents and *loop pieces*. A loop piece is a skeleton with
a chain of further vertices on each line of its rim.

- `blocks`: tensors whose axes also have letters;
- `stacking`: the momenta of the regions, with all orders of some faces side by side;
- `gammas`, `vertices`, `lines`, `legs`: the rules of the theory and the legs, in components;
- `gluinos`: the cycles of a skeleton, which a gluino loop can run round;
- `chains`: a vertex with all that can hang on it, and from that the currents and the chains;
- `skeletons`, `rim`: the loop pieces, by one walk round each skeleton, and the value of the sum;
- `cost`: how much work that is.
"""
