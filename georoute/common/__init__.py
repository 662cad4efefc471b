"""What every layer uses: errors, files, arrays, positions and the clock."""
