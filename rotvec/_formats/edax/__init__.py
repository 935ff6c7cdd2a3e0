"""EDAX (TSL): OIM and APEX, and the programs that write their formats."""
