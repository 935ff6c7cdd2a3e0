"""Reading and writing files: what every format needs, and nothing of any one format."""

import sys

# Pickles made by 1.0.0 name these modules as the homes of Scan, Phase and Grid.
for _former in ("scan", "phases", "grid"):
    sys.modules[f"{__name__}.{_former}"] = sys.modules["rotvec"]
