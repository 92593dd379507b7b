"""What kernels of every layer share: array views, vector arithmetic and the count of threads."""
