"""Where a UAV may fly: the fence, the ways around it, and the places to be."""
