"""C sources of the kernel, compiled on first use."""
