"""The file formats. A module is imported only when a file needs it.

The first to read an extension is its usual meaning. Content is tried in this order too.
"""

from .._files.registry import registrar

register = registrar(__name__)

register("h5", "own.h5", reads=".h5 .hdf5", writes="h5 hdf5", hdf5=True)
register("csv", "own.csv", writes="csv")
register("npy", "npy", reads=".npy", writes="npy")
register("ang", "edax.ang", reads=".ang")
register("ang", "edax.ang_output", writes="ang")
register("ctf", "oxford.ctf", reads=".ctf")
register("ctf", "oxford.ctf_output", writes="ctf")
register("crc", "oxford.crc", reads=".cpr .crc")
register("osc", "edax.osc", reads=".osc")
register("DREAM.3D", "dream3d.hdf5", reads=".dream3d", hdf5=True)
register("h5oina", "oxford.h5oina", reads=".h5oina", hdf5=True)
register("kikuchipy HDF5", "kikuchipy", reads=".h5 .h5ebsd", hdf5=True)
register("EMsoft HDF5", "emsoft", reads=".h5", hdf5=True)  # before EDAX's, which it resembles
register("Bruker HDF5", "bruker.hdf5", reads=".h5", hdf5=True)
register("EDAX HDF5", "edax.hdf5", reads=".h5 .oh5 .edaxh5", hdf5=True)
register("h5ebsd", "dream3d.h5ebsd", reads=".h5ebsd", hdf5=True)
register("xTalView", "thermofisher.xtalview", reads=".hdf5", hdf5=True)
register("DAMASK", "damask.results", reads=".hdf5", hdf5=True)
register("MTEX HDF5", "mtex", reads=".h5", hdf5=True)
register("DREAM.3D", "dream3d.output", writes="dream3d")
register("vti", "vtk.vti", reads=".vti", writes="vti", incidental=True)
register("Neper", "neper.tessellations", reads=".tess .tesr", incidental=True)
register("Neper", "neper.output", writes="tesr")
register("VPSC", "vpsc.tex", reads=".tex")
register("VPSC", "vpsc.output", writes="tex")
register("DAMASK", "damask.output", writes="damask")
register("Abaqus", "abaqus.output", writes="inp")
register("MOOSE", "moose", writes="moose")
register("DAMASK material", "damask.material", reads=".yaml .yml", incidental=True)
register("workbook", "tables.workbook", reads=".xlsx", incidental=True)
register("table", "tables.reader", reads=".csv .tsv .txt .dat .ori", fallback=True)
