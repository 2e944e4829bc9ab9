# By which UAVs measure the radio's delay and loss. Numbers and times wrap round. Internal.

uint8 number        # of the message, among its sender's
uint16 sent_ms      # by the sender's clock
uint32 to           # checksum of the id of a UAV that the sender has heard, or 0
uint16 returned_ms  # that UAV's own sent_ms, plus the time for which the sender has held it
