# What one UAV's algorithm says to those in range. It is neither relayed nor repeated. Internal.

uint32 round  # as in a Note
uint8[] data
