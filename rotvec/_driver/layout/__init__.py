"""From a kernel to the instructions of its loop, laid out for the registers of the processor."""
