"""Crystal symmetry: fundamental zones, disorientations, means, searches, uniform grids, poles and colours.

`laue` is one of -1, 2/m, mmm, 4/m, 4/mmm, -3, -3m, 6/m, 6/mmm, m-3 and m-3m, a point group of that
class, one of the settings 112/m, 2/m11 and -31m, a crystal system such as "cubic", or a space group such as
"Fm-3m" or 225. It may also be an array of all the quaternions (w, x, y, z) of a group, whatever `rep` is.
Symmetry acts on the crystal side, g ~ S g, in the crystal frame with x ∥ a and z ∥ c*. `other` is a group on
the other side, g ~ S g T: that of the sample, or for misorientations that of the second crystal.
Options are those of `rotvec.convert`.
"""

from ._symmetry.colors import ipf_colors
from ._symmetry.mean import mean
from ._symmetry.nearest import Tree, nearest
from ._symmetry.poles import poles
from ._symmetry.sampling import sample
from ._symmetry.zones import disorientation, disorientation_angle, in_zone, operators, reduce

__all__ = [
    "Tree",
    "disorientation",
    "disorientation_angle",
    "in_zone",
    "ipf_colors",
    "mean",
    "nearest",
    "operators",
    "poles",
    "reduce",
    "sample",
]
