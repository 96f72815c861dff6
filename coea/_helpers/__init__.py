"""What every layer uses: reading arguments and files, showing progress, threads, and compiling."""
