"""How the kernel is compiled. Nothing outside this folder touches numba or LLVM."""
