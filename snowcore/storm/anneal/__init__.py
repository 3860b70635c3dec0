"""The kernels that anneal who drives which lap, and when."""
