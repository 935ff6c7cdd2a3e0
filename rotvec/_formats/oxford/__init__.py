"""Oxford Instruments (HKL): Channel 5 and AZtec, and the programs that write their formats."""
