__version__ = "1.0.0"
from ._convert import *
from ._graph import path
from ._errors import *
