# All that crosses a radio that has a key. Internal.

uint8[] packet
