"""Series of rotations in time.

Inside, a series has the shape (samples, bodies, numbers), in float64. Its quaternions q are those for P = +1,
and the step from one sample to the next is the rotation vector of q' q*. A body's angular velocity in its own
axes is the negative of the spin of q, since the body turns by gᵀ.
"""
