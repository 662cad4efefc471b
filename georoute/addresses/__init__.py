"""Finding typed addresses among those of a map or a register, offline."""
